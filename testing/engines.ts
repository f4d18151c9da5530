import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { succeed } from "./run.ts";

const PACKAGES = {
  node20: ["node@20.19.5"],
  node24: ["node@24.9.0"],
  bun: ["bun@1.5.0"],
  tools: ["typescript@5.9.3", "esbuild@0.25.10"],
};

/** The folder of each engine's program. They are installed from npm once, outside the checkout. */
export async function otherEngines() {
  const folders = {};
  for (const [name, packages] of Object.entries(PACKAGES)) {
    const cwd = join(tmpdir(), `ownbench-${packages.join("-")}`);
    folders[name] = join(cwd, "node_modules", ".bin");
    if (existsSync(join(cwd, "installed"))) continue;
    Deno.mkdirSync(cwd, { recursive: true });
    Deno.writeTextFileSync(join(cwd, "package.json"), "{}");
    await succeed("npm", ["install", "--no-audit", "--no-fund", ...packages], { cwd });
    Deno.writeTextFileSync(join(cwd, "installed"), "");
  }
  return folders;
}

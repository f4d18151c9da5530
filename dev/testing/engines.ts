import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { succeed, which } from "./run.ts";

/** Runs `install` once for each `name`, outside the checkout, and gives its folder. */
async function installed(name, install) {
  const folder = join(tmpdir(), `ownbench-${name}`);
  Deno.mkdirSync(folder, { recursive: true });
  // Test files run at the same time, and two of them need these programs.
  using lock = Deno.openSync(join(folder, "lock"), { create: true, write: true });
  await lock.lock(true);
  if (!existsSync(join(folder, "installed"))) await install(folder);
  Deno.writeTextFileSync(join(folder, "installed"), "");
  return folder;
}

async function fromNpm(...packages) {
  const folder = await installed(packages.join("-"), (cwd) => {
    Deno.writeTextFileSync(join(cwd, "package.json"), "{}");
    return succeed("npm", ["install", "--no-audit", "--no-fund", ...packages], { cwd });
  });
  return join(folder, "node_modules", ".bin");
}

/** npm's `node` is not from the makers of Node.js, so it serves only where micromamba is missing. */
async function node(version) {
  if (!which("micromamba")) return fromNpm(`node@${version}`);
  const create = ["create", "--yes", "--override-channels", "--channel", "conda-forge"];
  const folder = await installed(
    `nodejs-${version}`,
    (at) => succeed("micromamba", [...create, "--prefix", join(at, "env"), `nodejs=${version}`]),
  );
  return join(folder, "env", "bin");
}

/** The folder of each engine's program. */
export async function otherEngines() {
  return {
    node20: await node("20.19.5"),
    node24: await node("24.9.0"),
    bun: await fromNpm("bun@1.5.0"),
    tools: await fromNpm("typescript@5.9.3", "esbuild@0.25.10"),
  };
}

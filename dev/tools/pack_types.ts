// Packs the ownership types alone, as @ownbench/types: a package with no dependencies.
import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { ROOT, userPath } from "../../cli/invocation.ts";
import { VERSION } from "../../cli/version.ts";
import { runTool } from "../../sandbox/children.ts";

const out = resolve(userPath(Deno.args[0] ?? "ownbench-types.tgz"));
const folder = await Deno.makeTempDir();

async function run(tool: string, ...args: string[]): Promise<void> {
  const output = await runTool(tool, args, { cwd: folder });
  if (!output?.ok) {
    throw new Error(`Cannot pack the types: ${output?.stderr ?? `${tool} is not installed`}`);
  }
}

try {
  cpSync(join(ROOT, "mod.ts"), join(folder, "mod.ts"));
  cpSync(join(ROOT, "impls"), join(folder, "impls"), { recursive: true });
  await Deno.writeTextFile(
    join(folder, "deno.json"),
    JSON.stringify({ name: "@ownbench/types", version: VERSION, exports: "./mod.ts" }),
  );
  await run(Deno.execPath(), "pack", "-o", "plain.tgz");
  await run("tar", "-xzf", "plain.tgz");
  // deno pack drops such a line from the source. Without it, a user would have to set `lib`.
  const types = join(folder, "package", "mod.d.ts");
  await Deno.writeTextFile(
    types,
    `/// <reference lib="esnext.disposable" />\n${await Deno.readTextFile(types)}`,
  );
  await run("tar", "-czf", out, "package");
  console.log(`Wrote ${out}`);
} finally {
  await Deno.remove(folder, { recursive: true });
}

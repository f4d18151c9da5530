// Packs the ownership types alone, as @ownbench/types: a package with no dependencies.
import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { ROOT, userPath } from "../cli/place.ts";
import { VERSION } from "../cli/version.ts";

const out = resolve(userPath(Deno.args[0] ?? "ownbench-types.tgz"));
const folder = await Deno.makeTempDir();
try {
  cpSync(join(ROOT, "mod.ts"), join(folder, "mod.ts"));
  cpSync(join(ROOT, "impls"), join(folder, "impls"), { recursive: true });
  await Deno.writeTextFile(
    join(folder, "deno.json"),
    JSON.stringify({ name: "@ownbench/types", version: VERSION, exports: "./mod.ts" }),
  );
  const { code } = await new Deno.Command(Deno.execPath(), {
    args: ["pack", "-o", out],
    cwd: folder,
  }).spawn().status;
  Deno.exitCode = code;
} finally {
  await Deno.remove(folder, { recursive: true });
}

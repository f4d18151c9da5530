// Packs ownbench for npm, with an `ownbench` command that needs only Node.js.
import { join, resolve } from "node:path";
import { ROOT, userPath } from "../../cli/invocation.ts";
import { packAmended } from "./tarball.ts";

const DENO = "2.9.6";

await packAmended(ROOT, resolve(userPath(Deno.args[0] ?? "ownbench.tgz")), (unpacked) => {
  const [manifest, bin] = [join(unpacked, "package.json"), join(unpacked, "bin.mjs")];
  Deno.copyFileSync(join(ROOT, "dev", "tools", "npm_bin.mjs"), bin);
  Deno.chmodSync(bin, 0o755);
  const fields = JSON.parse(Deno.readTextFileSync(manifest));
  const more = {
    bin: { ownbench: "bin.mjs" },
    engines: { node: ">=20" },
    dependencies: { ...fields.dependencies, deno: DENO },
  };
  Deno.writeTextFileSync(manifest, `${JSON.stringify({ ...fields, ...more }, null, 2)}\n`);
});

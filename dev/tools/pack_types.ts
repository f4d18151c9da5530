// Packs the ownership types alone, as @ownbench/types: a package with no dependencies.
import { cpSync, readdirSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { ROOT, userPath } from "../../cli/invocation.ts";
import { VERSION } from "../../cli/version.ts";
import { packAmended } from "./tarball.ts";

const HARNESS_ONLY = /_test\.ts$|^(cpp|peers|variants|registry\.ts|baselines\.ts)$/;

const out = resolve(userPath(Deno.args[0] ?? "ownbench-types.tgz"));
const folder = await Deno.makeTempDir();

/** deno pack leaves `#private` out, and without it one class passes for another with the same methods. */
function restorePrivate(declarations: string): void {
  for (const name of readdirSync(declarations).filter((name) => name.endsWith(".d.ts"))) {
    const source = Deno.readTextFileSync(join(folder, "impls", name.replace(".d.ts", ".ts")));
    const hasPrivate = (type: string): boolean =>
      new RegExp(`class ${type}\\b(?:(?!\\n})[^])*#\\w`).test(source);
    const path = join(declarations, name);
    Deno.writeTextFileSync(
      path,
      Deno.readTextFileSync(path).replace(
        /declare class (\w+).*\{$/gm,
        (head, type) => hasPrivate(type) ? `${head}\n  #private;` : head,
      ),
    );
  }
}

/** An opening of its own, and then the guide, whose links would lead nowhere in the package. */
function readme(): string {
  const guide = Deno.readTextFileSync(join(ROOT, "docs", "choosing-a-design.md"))
    .replace(/\[([^\]]*)\]\([^)]*\)/g, "$1")
    .replaceAll("@ownbench/ownbench", "@ownbench/types");
  return `${Deno.readTextFileSync(join(ROOT, "dev", "tools", "types_readme.md"))}\n#${guide}`;
}

try {
  cpSync(join(ROOT, "mod.ts"), join(folder, "mod.ts"));
  cpSync(join(ROOT, "impls"), join(folder, "impls"), {
    recursive: true,
    filter: (path) => !HARNESS_ONLY.test(relative(join(ROOT, "impls"), path)),
  });
  await Deno.writeTextFile(
    join(folder, "deno.json"),
    JSON.stringify({ name: "@ownbench/types", version: VERSION, exports: "./mod.ts" }),
  );
  await packAmended(folder, out, (unpacked) => {
    // deno pack drops such a line from the source. Without it, a user would have to set `lib`.
    const types = join(unpacked, "mod.d.ts");
    Deno.writeTextFileSync(
      types,
      `/// <reference lib="esnext.disposable" />\n${Deno.readTextFileSync(types)}`,
    );
    restorePrivate(join(unpacked, "impls"));
    Deno.writeTextFileSync(join(unpacked, "README.md"), readme());
  });
} finally {
  await Deno.remove(folder, { recursive: true });
}

import assert from "node:assert/strict";
import { command } from "../../dev/testing/command.ts";
import { folderWith, plugIn } from "../../dev/testing/run.ts";

Deno.test("a plug-in's imports follow paths, baseUrl and extends in its tsconfig.json", async () => {
  using folder = folderWith({
    "package.json": "{}",
    "base.json": `{ // shared
      "compilerOptions": { "baseUrl": "src", "paths": { "@lib/*": ["missing/*", "lib/*"], }, }, }`,
    "tsconfig.json": '{ "extends": "./base.json" /* all of it */ }',
    "src/lib/index_of.ts": 'export { default } from "lib/design";',
    "src/lib/design.ts": plugIn("mapped"),
    "test/plugin.ts": 'export { default } from "@lib/index_of";',
  });
  const { code, out, err } = await command(
    folder,
    "conformance",
    "test/plugin.ts",
    "--scenario",
    "last-owner-disposes",
  );
  assert.equal(code, 0, out + err);
  assert.match(out, /^mapped: no failure/m);
});

Deno.test("they follow its references too, to the project that has the file", async () => {
  const project = (folder, include) =>
    JSON.stringify({ compilerOptions: { paths: { "@/*": [`./${folder}/*`] } }, include });
  using folder = folderWith({
    "package.json": "{}",
    "tsconfig.json":
      '{ "files": [], "references": [{ "path": "./tsconfig.node.json" }, { "path": "./tsconfig.app.json" }] }',
    "tsconfig.node.json": project("tools", ["tools"]),
    "tsconfig.app.json": project("src", ["src"]),
    "tools/design.ts": plugIn("of-the-tools"),
    "src/design.ts": plugIn("of-the-app"),
    "src/plugin.ts": 'export { default } from "@/design";',
  });
  const { out, err } = await command(
    folder,
    "conformance",
    "src/plugin.ts",
    "--scenario",
    "last-owner-disposes",
  );
  assert.match(out + err, /^of-the-app: no failure/m);
});

Deno.test("an installed package is loaded, although paths lead to the project's own types for it", async () => {
  using folder = folderWith({
    "package.json": '{ "dependencies": { "design": "1" } }',
    "tsconfig.json": '{ "compilerOptions": { "paths": { "*": ["./types/*"] } } }',
    "types/design.d.ts": "declare const design: object;\nexport default design;",
    "node_modules/design/package.json":
      '{ "name": "design", "version": "1.0.0", "type": "module" }',
    "node_modules/design/index.js": plugIn("installed"),
    "plugin.ts": 'export { default } from "design";',
  });
  const { out, err } = await command(
    folder,
    "conformance",
    "plugin.ts",
    "--scenario",
    "last-owner-disposes",
  );
  assert.match(out, /^installed: no failure/m, err);
});

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { VERSION } from "../../cli/version.ts";
import { ROOT } from "../testing/run.ts";

const read = (...path) => Deno.readTextFileSync(join(ROOT, ...path));

Deno.test("each folder imports only from those above it in docs/architecture.md", () => {
  const layers = [
    ...read("docs", "architecture.md").split("\n## ")[0].matchAll(/^\| `(\w+)\/` \|/gm),
  ].map((match) => match[1]);
  assert.ok(layers.length > 6);
  for (const [level, layer] of layers.entries()) {
    for (
      const file of readdirSync(join(ROOT, layer), { recursive: true }).filter((name) =>
        /(?<!_test)\.ts$/.test(name)
      )
    ) {
      for (
        const [, specifier] of read(layer, file).matchAll(/(?:from |import\()"(\.\.\/[^"]+)"/g)
      ) {
        const [folder] = relative(ROOT, join(ROOT, layer, file, "..", specifier)).split(sep);
        assert.ok(
          layers.slice(0, level + 1).includes(folder),
          `${layer}/${file} imports ${specifier}`,
        );
      }
    }
  }
});

Deno.test("--version gives the package's version", () => {
  assert.equal(VERSION, JSON.parse(read("deno.json")).version);
});

Deno.test("no module imports itself, directly or through others", () => {
  const done = new Set();
  const visit = (file, path) => {
    assert.ok(!path.includes(file), [...path, file].join(" -> "));
    if (done.has(file)) return;
    const imports = read(file).matchAll(/^(?:import|export) (type )?[^;]* from "(\.[^"]+\.ts)"/gm);
    for (const [, isType, specifier] of imports) {
      // In conformance/, not even types may form a circle.
      const next = join(file, "..", specifier);
      if (!isType || [file, next].every((each) => each.startsWith("conformance"))) {
        visit(next, [...path, file]);
      }
    }
    done.add(file);
  };
  for (
    const entry of [
      "cli/bench.ts",
      "cli/conformance.ts",
      "cli/report.ts",
      "conformance/running/service.ts",
      "conformance/cpp/subject.ts",
      "bench/worker/service.ts",
    ]
  ) visit(entry, []);
  assert.ok(done.size > 100);
});

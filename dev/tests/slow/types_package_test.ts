import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { otherEngines } from "../../testing/engines.ts";
import { folderWith, ROOT, succeed, task, testWith, which } from "../../testing/run.ts";

const EXPECTED = "8,ReleasedError,db,texture placed";

testWith(
  ["npm", "chromium"],
  "the types install alone, and work under tsc, Deno, Node.js, Bun and a browser",
  async () => {
    const compilerOptions = { target: "ES2022", module: "NodeNext", strict: true, types: [] };
    using folder = folderWith({
      "package.json": JSON.stringify({ type: "module" }),
      "tsconfig.json": JSON.stringify({ compilerOptions, files: ["main.ts", "misuse.ts"] }),
      "misuse.ts": `import { Counted, Pooled } from "@ownbench/types";
        declare const value: Disposable;
        // @ts-expect-error: the two have the same methods, and differ only in their private fields.
        Pooled.adopt(value).assign(Counted.adopt(value));`,
      "main.ts": Deno.readTextFileSync(join(ROOT, "dev/testing/fixtures/consumer.ts")),
      "page.html": '<script src="bundle.js"></script>',
    });
    const [{ node20, node24, bun, tools }, cwd] = [await otherEngines(), folder.path];
    const packed = await task(folder, "pack-types");
    assert.equal(packed.code, 0, packed.err);
    await succeed("npm", ["install", "--no-audit", "./ownbench-types.tgz"], { cwd });
    assert.deepEqual(folder.list("node_modules").filter((name) => name[0] !== "."), ["@ownbench"]);

    const shipped = readdirSync(folder.at("node_modules/@ownbench/types"), { recursive: true });
    assert.ok(shipped.includes("README.md"));
    assert.deepEqual(shipped.filter((path) => /_test|\.h$|registry/.test(path)), []);

    await succeed(join(tools, "tsc"), [], { cwd });
    await succeed(join(tools, "esbuild"), [
      "main.js",
      "--bundle",
      "--minify",
      "--outfile=bundle.js",
    ], { cwd });
    for (
      const engine of [
        Deno.execPath(),
        join(node20, "node"),
        join(node24, "node"),
        join(bun, "bun"),
      ]
    ) {
      for (const program of ["main.js", "bundle.js"]) {
        assert.equal(
          (await succeed(engine, [program], { cwd })).trim(),
          EXPECTED,
          `${engine} ${program}`,
        );
      }
    }

    const { chromium } = await import("playwright-core");
    const browser = await chromium.launch({
      executablePath: which("chromium"),
      args: ["--disable-gpu", "--disable-background-networking"],
    });
    try {
      const page = await browser.newPage();
      const said = page.waitForEvent("console");
      await page.goto(pathToFileURL(folder.at("page.html")).href);
      assert.equal((await said).text(), EXPECTED);
    } finally {
      await browser.close();
    }
  },
);

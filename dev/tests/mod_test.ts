import assert from "node:assert/strict";
import { run, succeed } from "../testing/run.ts";

Deno.test("misuse that types can catch does not compile", async () => {
  const file = "dev/testing/fixtures/misuse.ts";
  const wrong = Deno.readTextFileSync(new URL(`../../${file}`, import.meta.url)).split("\n")
    .flatMap((line, index) => line.endsWith("// wrong") ? [index + 1] : []);
  const { err } = await run("deno", ["check", file]);
  const reported = [...err.matchAll(/^ {4}at \S+misuse\.ts:(\d+)/gm)].map((match) => +match[1]);
  assert.ok(wrong.length > 0);
  assert.deepEqual([...new Set(reported)], wrong, err);
});

Deno.test("mod.ts loads nothing from outside impls/", async () => {
  const { modules } = JSON.parse(await succeed("deno", ["info", "--json", "mod.ts"]));
  const outside = modules.map(({ specifier }) => specifier).filter((s) =>
    !/\/impls\/\w+\.ts$/.test(s)
  );
  assert.deepEqual(outside, [import.meta.resolve("../../mod.ts")]);
});

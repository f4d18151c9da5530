import assert from "node:assert/strict";
import { folderWith } from "../../../dev/testing/run.ts";
import { literalOf } from "../program/print.ts";
import { Samples } from "../project/samples.ts";
import { literalsIn } from "./seeds.ts";

Deno.test("literals come from code alone, and none names a file outside the scratch folder", () => {
  const code = String.raw`#include "a.h"
    // "comment" 999
    if (size > 1 << 10 || c == '"') assert(size < 500 && "message");
    f("key" "=%d\n", "/etc/passwd", "../up", 12, 0x100);`;
  assert.deepEqual(literalsIn(code).texts, ["key=1\n"]);
  assert.deepEqual(literalsIn("a > 1 << 10; b = 12 + 0x100 + 99999999;").numbers, [
    1024,
    1025,
    256,
    257,
  ]);
});

Deno.test("any bytes stay one literal in a printed program", () => {
  assert.equal(literalOf('a"\\\n\x001??/\xff'), String.raw`"a\"\\\n\0001\??/\377"`);
});

Deno.test("samples are a project's small test data, and the strings of the tests that use the class", () => {
  using folder = folderWith({
    "tests/data/a.json": "[1]",
    "tests/data/large.json": "x".repeat(10_000),
    "tests/server.key": "secret",
    "tests/doc_test.cpp": 'Doc().parse("{\\"a\\": 1}", "plain words");',
    "tests/other_test.cpp": 'parse("{other}");',
    "src/settings.json": "{}",
  });
  assert.deepEqual(new Samples(folder.path).of("Doc").samples, ["[1]", '{"a": 1}']);
});

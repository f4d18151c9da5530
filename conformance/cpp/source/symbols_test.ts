import assert from "node:assert/strict";
import { includesFor } from "./symbols.ts";
import { testingHelpersOf } from "./testing.ts";

Deno.test("a name in a string or a comment brings in no helper and no include", () => {
  const code =
    'a.parse("std::vector testing::Block");  // assert\n::testing::asConst(std::move(a));';
  assert.deepEqual(includesFor(code), ["#include <utility>"]);
  assert.deepEqual(testingHelpersOf(code, {}).match(/asConst|Block/g), ["asConst"]);
});

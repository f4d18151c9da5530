import assert from "node:assert/strict";
import { Thing } from "../../dev/testing/thing.ts";
import { isograph } from "./isograph.ts";

Deno.test("the isograph adapter turns the library's null into an error", () => {
  const handle = isograph.adopt(new Thing());
  isograph.release(handle);
  assert.throws(() => isograph.get(handle), /it was disposed/);
  assert.throws(() => isograph.copy(handle), /it was disposed/);
});

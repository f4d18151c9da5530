import assert from "node:assert/strict";
import { Thing } from "../testing/thing.ts";
import { Counted } from "./naive_refcount.ts";

Deno.test("Counted: using releases one owner", () => {
  const thing = new Thing();
  {
    using first = Counted.adopt(thing);
    {
      using second = first.copy();
      assert.equal(second.useCount, 2);
    }
    assert.deepEqual([first.useCount, thing.disposals], [1, 0]);
  }
  assert.equal(thing.disposals, 1);
});

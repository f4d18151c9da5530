import assert from "node:assert/strict";
import { Thing } from "../testing/thing.ts";
import { Linked } from "./linked_list.ts";

Deno.test("Linked: using releases one owner", () => {
  const thing = new Thing();
  {
    using first = Linked.adopt(thing);
    {
      using second = first.copy();
      assert.equal(second.useCount, 2);
    }
    assert.deepEqual([first.useCount, thing.disposals], [1, 0]);
  }
  assert.equal(thing.disposals, 1);
});

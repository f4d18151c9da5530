import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { Linked } from "./linked_list.ts";
import { Counted } from "./naive_refcount.ts";
import { Pooled } from "./pooled_refcount.ts";

for (const Design of [Counted, Pooled, Linked]) {
  Deno.test(`${Design.name}: using releases one owner`, () => {
    const thing = new Thing();
    {
      using first = Design.adopt(thing);
      {
        using second = first.copy();
        assert.equal(second.useCount, 2);
      }
      assert.deepEqual([first.useCount, thing.disposals], [1, 0]);
    }
    assert.equal(thing.disposals, 1);
  });
}

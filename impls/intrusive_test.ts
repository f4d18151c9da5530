import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { Intrusive } from "./intrusive.ts";

Deno.test("Intrusive: a scope releases one share", () => {
  const thing = new Thing();
  const first = Intrusive.adopt(thing);
  {
    using scope = Intrusive.scoped(Intrusive.copy(first));
    assert.equal(scope.value, thing);
  }
  assert.deepEqual([thing.refs, thing.disposals], [1, 0]);
  Intrusive.release(first);
  assert.equal(thing.disposals, 1);
});

import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { Pooled } from "./pooled_refcount.ts";

Deno.test("Pooled: counts survive the pool's growth", () => {
  const owners = Array.from({ length: 20_000 }, () => Pooled.adopt(new Thing()));
  const copies = owners.map((owner) => owner.copy());
  assert.ok(owners.every((owner) => owner.useCount === 2));
  const things = owners.map((owner) => owner.get());
  for (const handle of [...owners, ...copies]) handle.release();
  assert.ok(things.every(({ disposals }) => disposals === 1));
});

Deno.test("Pooled: the next value takes over a freed count", () => {
  const old = Pooled.adopt(new Thing());
  old.release();
  using next = Pooled.adopt(new Thing());
  using _copy = next.copy();
  // Reading a released handle is a misuse, and the only way to see the cell.
  assert.equal(old.useCount, 2);
});

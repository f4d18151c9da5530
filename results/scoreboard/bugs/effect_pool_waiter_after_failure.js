// From ownbench's scoreboard, for effect 4.1.5.
// After a create has failed, a caller is left waiting although a place is free.
// With that package installed, run: deno run -A effect_pool_waiter_after_failure.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Effect, Pool, Scope } from "effect";

const creates = [];
const acquire = Effect.tryPromise(
  () => (creates.push(Promise.withResolvers()), creates.at(-1).promise),
);
const scoped = (effect) => Scope.provide(effect, Scope.makeUnsafe());
const pool = Effect.runSync(
  scoped(Pool.makeWithTTL({ acquire, min: 0, max: 3, timeToLive: "1 hour" })),
);
let answered = 0;
const call = () =>
  Effect.runPromise(scoped(Pool.get(pool))).then(() => answered++, () => answered++);

call();
while (creates.length === 0) await sleep(10);
call();
creates[0].resolve({});
await undefined;
call();
creates[1]?.reject(new Error("refused"));
for (let round = 0; round < 10; round++) {
  await sleep(10);
  for (const create of creates) create.resolve({});
}
assert.equal(answered, 2);
console.log(
  "The bug is there. After a create has failed, a caller is left waiting although a place is free.",
);
Deno.exit(0);

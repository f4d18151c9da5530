// From ownbench's scoreboard, for opossum 9.0.0.
// A health check goes on after the shutdown.
// With that package installed, run: deno run -A opossum_health_check_after_shutdown.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import CircuitBreaker from "opossum";

const breaker = new CircuitBreaker(() => Promise.resolve());
let checks = 0;
breaker.healthCheck(() => Promise.resolve(checks++), 20);
breaker.shutdown();
checks = 0;
await sleep(400);
assert.ok(checks > 1);
console.log("The bug is there. A health check goes on after the shutdown.");

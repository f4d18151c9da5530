import assert from "node:assert/strict";
import { coresOf, pin, quietCore } from "./cpu_affinity.ts";

const allowed = await coresOf(Deno.pid);

Deno.test("a child is held to one of our cores, and we are not", {
  ignore: Deno.build.os !== "linux" || navigator.hardwareConcurrency < 2,
}, async () => {
  await using child = new Deno.Command("sleep", { args: ["60"] }).spawn();
  const core = await quietCore();
  assert.ok(allowed.includes(core));
  await pin(child.pid, core, "main");
  assert.deepEqual(await coresOf(child.pid), [core]);
  assert.deepEqual(await coresOf(Deno.pid), allowed);
});

import assert from "node:assert/strict";
import { Crash } from "../sandbox/sandbox.ts";
import { runRounds } from "./rounds.ts";

Deno.test("nothing else starts or runs while a job is timed, and a crash costs only its own cells", async () => {
  let busy = 0;
  const work = async (alone) => {
    assert.ok(++busy === 1 || !alone);
    await new Promise((resolve) => setTimeout(resolve, 1));
    assert.ok(busy-- === 1 || !alone);
  };
  const contestant = (name) => ({
    profile: { name },
    role: "design",
    enter: () => ({
      prepare: () => name === "early" ? Promise.reject(new Crash("failed early")) : work(false),
      async measure() {
        if (name === "late") throw new Crash("failed late");
        await work(true);
        return { samples: [1], reference: [1] };
      },
    }),
  });
  const jobs = ["a", "early", "b", "late"].map(contestant)
    .flatMap((contestant) => ["x", "y", "z"].map((id) => ({ contestant, workload: { id } })));
  const pace = { sliceMs: 1, min: 2, max: 2, budgetMs: 0 };
  const { processes, failures, rounds } = await runRounds(jobs, { pace, seed: 1, onProgress() {} });
  assert.equal(rounds, 2);
  assert.equal(processes.map((p) => p.implementation).sort().join(""), "aaaaaabbbbbb");
  assert.deepEqual([...failures.values()].map((f) => f.happened).sort(), [
    "it failed early",
    "it failed late",
  ]);
});

import assert from "node:assert/strict";
import { runGroup } from "./group.ts";
import { SCHEDULES } from "./schedule.ts";

const schedule = { ...SCHEDULES.quick, samples: 3 };

/** Made-up workers, which count how many there have been and how many are alive at once. */
function workers(names, runtime = "v8") {
  const seen = { started: 0, alive: 0, most: 0 };
  const implementations = names.map((name) => ({
    profile: { name, runtime },
    startWorker() {
      seen.started++;
      seen.most = Math.max(seen.most, ++seen.alive);
      let ended = false;
      return {
        ask(call, { workload }) {
          if (call === "prepare") return workload === "refused" ? "no such thing here" : undefined;
          return call === "sample" ? { sample: 1.234567, reference: 2 } : { bytes: 8 };
        },
        [Symbol.asyncDispose]() {
          if (!ended) seen.alive--;
          ended = true;
        },
      };
    },
  }));
  // Threaded, so that no made-up process is pinned to a core.
  const jobs = (...workloads) =>
    implementations.flatMap((implementation) =>
      workloads.map((workload) => ({ implementation, workload: { threaded: true, ...workload } }))
    );
  return { seen, jobs };
}

Deno.test("workloads share a process only where they and the runtime allow it", async () => {
  const sharing = [{ id: "x", sharesProcess: true }, { id: "y", sharesProcess: true }];
  for (const [runtime, started] of [["v8", 2], ["c++", 4]]) {
    const { seen, jobs } = workers(["a", "b"], runtime);
    assert.equal((await runGroup(jobs(...sharing), schedule, 1)).length, 4);
    assert.deepEqual([seen.started, seen.alive], [started, 0]);
  }
});

Deno.test("heavy workloads have two processes alive at most", async () => {
  const { seen, jobs } = workers([..."abcdef"]);
  await runGroup(jobs({ id: "x", heavy: true }), schedule, 1);
  assert.deepEqual([seen.started, seen.most], [6, 2]);
});

Deno.test("a job gives its samples and metrics, or why it was skipped", async () => {
  const { jobs } = workers(["a"]);
  const attempts = await runGroup(jobs({ id: "x" }, { id: "refused" }), schedule, 1);
  const of = (id) => attempts.find(({ job }) => job.workload.id === id);
  assert.deepEqual(of("x").measured, {
    samples: [1.2346, 1.2346, 1.2346],
    reference: [2],
    metrics: { bytes: 8 },
  });
  assert.equal(of("refused").skipped, "no such thing here");
});

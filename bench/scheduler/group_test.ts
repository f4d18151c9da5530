import assert from "node:assert/strict";
import { summarize } from "../analysis/cells.ts";
import { Crash } from "../../sandbox/sandbox.ts";
import { runGroup } from "./group.ts";
import { SCHEDULES } from "./schedule.ts";

const schedule = { ...SCHEDULES.quick, samples: 3 };

/** Made-up workers, which count how many there have been and how many are alive at once. */
function workers(names, runtime = "v8", timeOf = () => 1.234567) {
  const seen = { started: 0, alive: 0, most: 0 };
  const implementations = names.map((name) => ({
    profile: { name, runtime },
    role: name === "raw" ? "floor" : "design",
    startWorker() {
      seen.started++;
      seen.most = Math.max(seen.most, ++seen.alive);
      let ended = false;
      return {
        ask(call, { workload }) {
          if (call === "prepare") {
            const refuses = workload === "refused" || name === "refuses";
            return refuses ? "no such thing here" : undefined;
          }
          return call === "sample" ? { sample: timeOf(name, seen), reference: 2 } : { bytes: 8 };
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

Deno.test("all the C++ pointers of a scoreboard are sampled together, with their baseline", async () => {
  const { seen, jobs } = workers(Array.from({ length: 45 }, (_, index) => `p${index}`), "c++");
  await runGroup(jobs({ id: "alloc" }, { id: "copy" }, { id: "release" }), schedule, 1);
  assert.equal(seen.most, 135);
});

const heavy = { id: "x", heavy: true };

Deno.test("a heavy workload has two processes alive at most, besides its one baseline", async () => {
  for (const [names, most] of [[[..."abcdef"], 2], [[..."abcde", "raw"], 3]]) {
    const { seen, jobs } = workers(names);
    assert.equal((await runGroup(jobs(heavy), schedule, 1)).length, 6);
    assert.deepEqual([seen.started, seen.most, seen.alive], [6, most, 0]);
  }
});

Deno.test("a heavy workload's ratios stay true when the machine slows down within a round", async () => {
  const cost = { raw: 1, a: 2, b: 3, c: 5, d: 7, e: 11 };
  // The machine gets slower with each process that starts.
  const { jobs } = workers(Object.keys(cost), "v8", (name, { started }) => cost[name] * started);
  const processes = [];
  for (const round of [1, 2]) {
    for (const { job, measured } of await runGroup(jobs(heavy), schedule, round)) {
      const implementation = job.implementation.profile.name;
      processes.push({ implementation, workload: "x", round, ...measured });
    }
  }
  const implementations = jobs(heavy).map(({ implementation: { profile, role } }) => ({
    ...profile,
    role,
  }));
  const { cells } = summarize(processes, { implementations }, [heavy]);
  assert.deepEqual(
    cells.map((
      { ratioToFloor, rank, flags },
    ) => [ratioToFloor.value.toFixed(2), rank, flags.includes("noisy")]).slice(1),
    [["2.00", 1, false], ["3.00", 2, false], ["5.00", 3, false], ["7.00", 4, false], [
      "11.00",
      5,
      false,
    ]],
  );
});

Deno.test("on a heavy workload, a baseline and a design each get their figures without the other", async () => {
  const outcomes = async (names, crashes) => {
    const { jobs } = workers(names, "v8", (name) => {
      if (name === crashes) throw new Crash("failed");
      return 1;
    });
    const attempts = await runGroup(jobs(heavy), schedule, 1);
    return attempts.map(({ measured, skipped, crash }) =>
      measured?.samples.length ?? skipped ?? crash.message
    );
  };
  assert.deepEqual(await outcomes(["raw"]), [5]);
  assert.deepEqual(await outcomes(["raw", "refuses"]), [5, "no such thing here"]);
  assert.deepEqual(await outcomes(["raw", "a"], "a"), [1, "failed"]);
  assert.deepEqual(await outcomes(["raw", "a"], "raw"), ["failed", 5]);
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

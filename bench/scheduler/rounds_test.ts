import assert from "node:assert/strict";
import { summarize } from "../analysis/cells.ts";
import { openQuestions } from "../analysis/open_questions.ts";
import { Crash } from "../../sandbox/sandbox.ts";
import { runRounds } from "./rounds.ts";
import { SCHEDULES } from "./schedule.ts";

const quiet = { seed: 1, stopwatch: { ms: 0, pauses: 0 }, open: () => new Map(), onProgress() {} };
const exactly = (rounds) => ({ ...SCHEDULES.quick, samples: 3, min: rounds, max: rounds });

const implementation = (name, ask) => ({
  profile: { name, runtime: "v8" },
  role: name === "raw" ? "floor" : "design",
  startWorker: () => ({ ask, async [Symbol.asyncDispose]() {} }),
});
const jobsOf = (implementations, ids) =>
  implementations.flatMap((implementation) =>
    ids.map((id) => ({ implementation, workload: { id } }))
  );

Deno.test("implementations are sampled one at a time, and a crash costs only its own cells", async () => {
  let busy = 0;
  const order = [];
  const worker = (name) =>
    implementation(name, async (call, { workload }) => {
      if (name === call) throw new Crash(`failed in ${call}`);
      assert.ok(++busy === 1 || call === "prepare");
      await new Promise((resolve) => setTimeout(resolve));
      assert.ok(busy-- === 1 || call === "prepare");
      if (call !== "sample") return;
      order.push(name + workload);
      return { sample: 1, reference: 1 };
    });
  const jobs = jobsOf(["a", "prepare", "b", "sample"].map(worker), ["x", "y"]);
  const { processes, failures, rounds } = await runRounds(jobs, { ...quiet, schedule: exactly(2) });
  assert.equal(rounds, 2);
  assert.equal(processes.map((p) => p.implementation).sort().join(""), "aaaabbbb");
  assert.deepEqual([...failures.values()].map((f) => f.crash.message).sort(), [
    "failed in prepare",
    "failed in sample",
  ]);
  for (const at of [0, 2, 4]) assert.deepEqual(order.slice(at, at + 2).sort(), ["ax", "bx"]);
});

Deno.test("a round that a pause falls in is repeated, and the earlier ones are kept", async () => {
  const stopwatch = { ms: 0, pauses: 0 };
  let taken = 0;
  const jobs = jobsOf([implementation("a", (call) => {
    if (call === "sample" && ++taken === 5) stopwatch.pauses++;
    return call === "sample" ? { sample: taken, reference: 1 } : undefined;
  })], ["x"]);
  const { processes } = await runRounds(jobs, { ...quiet, stopwatch, schedule: exactly(2) });
  assert.deepEqual(processes.map(({ round, samples }) => [round, samples]), [[1, [1, 2, 3]], [2, [
    7,
    8,
    9,
  ]]]);
});

/** The rounds that x and y get, of the 60 that there is time for. */
async function roundsGiven(open, earlier) {
  const stopwatch = { ms: 0, pauses: 0 };
  const group = (due) => {
    stopwatch.ms++;
    return Promise.resolve(due.map((job) => ({ job, measured: { samples: [1], reference: [1] } })));
  };
  const schedule = { ...SCHEDULES.full, budgetMs: 61 };
  const options = { ...quiet, stopwatch, open, earlier, schedule };
  const { processes } = await runRounds(jobsOf([implementation("a")], ["x", "y"]), options, group);
  return ["x", "y"].map((id) =>
    new Set(processes.filter((p) => p.workload === id).map((p) => p.round)).size
  );
}

Deno.test("the time that is left is shared by weight", async () => {
  const open = () => new Map([["a\nx", { weight: 1 }], ["a\ny", { weight: 5 }]]);
  assert.deepEqual(await roundsGiven(open), [10, 50]);
});

Deno.test("a noisy cell gets its rounds before any other, whatever their weights", async () => {
  const open = (processes) =>
    new Map([["a\nx", { weight: 1, roundsShort: processes.length < 40 ? 9 : undefined }], ["a\ny", {
      weight: 5,
    }]]);
  assert.deepEqual(await roundsGiven(open), [40, 20]);
});

Deno.test("a noisy cell that more rounds will hardly help waits for one that they will", async () => {
  const open = (processes) =>
    new Map([
      ["a\nx", { weight: 1, roundsShort: 500 }],
      ["a\ny", { weight: 1, roundsShort: processes.length < 50 ? 5 : undefined }],
    ]);
  assert.deepEqual(await roundsGiven(open), [10, 50]);
});

Deno.test("a noisy cell behind a verdict goes before one that would be steady sooner", async () => {
  const open = (processes) =>
    new Map([
      ["a\nx", { weight: 5, roundsShort: processes.length < 50 ? 500 : undefined }],
      ["a\ny", { weight: 1, roundsShort: 5 }],
    ]);
  assert.deepEqual(await roundsGiven(open), [50, 10]);
});

Deno.test("a run that goes on from another keeps its rounds, and adds to those of the noisy cells", async () => {
  const earlier = ["x", "y"].flatMap((workload) =>
    [1, 2, 3, 4].map((round) => ({ implementation: "a", workload, round, samples: [1] }))
  );
  const open = () => new Map([["a\ny", { weight: 1, roundsShort: 5 }]]);
  assert.deepEqual(await roundsGiven(open, earlier), [4, 64]);
});

Deno.test("noisy cells get more rounds, and the intervals cover the truth despite early stops", async () => {
  let state = 1;
  const uniform = () => (state = state * 48271 % 2147483647) / 2147483647;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const spread = { raw: 0.01, calm: 0.02, rough: 0.07 };
  const run = {
    implementations: Object.keys(spread).map((name) => ({
      name,
      role: name === "raw" ? "floor" : "design",
      runtime: "v8",
    })),
  };
  const jobs = jobsOf(Object.keys(spread).map((name) => implementation(name)), ["x"]);
  const group = (due) => {
    const machineSpeed = Math.exp(0.3 * normal());
    const sample = ({ implementation }) =>
      machineSpeed *
      Math.exp(spread[implementation.profile.name] * normal());
    return Promise.resolve(
      due.map((job) => ({ job, measured: { samples: [sample(job)], reference: [1] } })),
    );
  };
  const open = (processes) => openQuestions(processes, run, SCHEDULES.default.goal);
  const cells = [];
  for (let repeat = 0; repeat < 200; repeat++) {
    const { processes } = await runRounds(
      jobs,
      { ...quiet, open, schedule: SCHEDULES.default },
      group,
    );
    cells.push(...summarize(processes, run, [{ id: "x" }]).cells.slice(1));
  }
  const rounds = (name) =>
    cells.filter((c) => c.implementation === name).reduce((n, c) => n + c.processes.length, 0);
  assert.ok(rounds("rough") > 2 * rounds("calm"));
  const covered = cells.filter(({ ratioToFloor: { low, high } }) => low <= 1 && high >= 1).length;
  assert.ok(covered >= 0.935 * cells.length, `${covered} of ${cells.length}`);
});

Deno.test("while one cell is urgent, the others of its group run in one round of three", async () => {
  const ask = (call) => call === "sample" ? { sample: 1, reference: 1 } : undefined;
  const jobs = jobsOf(["urgent", "other", "raw"].map((name) => implementation(name, ask)), ["x"]);
  const open = () =>
    new Map([["urgent\nx", { weight: 5, isUrgent: true }], ["other\nx", { weight: 1 }]]);
  const { processes } = await runRounds(jobs, {
    ...quiet,
    open,
    schedule: { ...exactly(3), max: 9 },
  });
  const roundsOf = (name) => processes.filter((p) => p.implementation === name).map((p) => p.round);
  assert.deepEqual(roundsOf("other"), [1, 2, 3, 4, 7]);
  assert.deepEqual([roundsOf("urgent").length, roundsOf("raw").length], [9, 9]);
});

import assert from "node:assert/strict";
import { hostname } from "node:os";
import { join } from "node:path";
import { designs, SPECIALISTS } from "../../../impls/registry.ts";
import { bench, MAIN, SHORT, timed } from "../../testing/bench.ts";
import { folderWith, plugIn, ROOT, run, start, testWith } from "../../testing/run.ts";
import { siteFiles } from "../../../report/site.ts";
import { command, madeUpBench } from "../../testing/command.ts";

Deno.test("with no name, bench times every design, judges claims, and saves what it prints", async () => {
  using folder = folderWith();
  const { code, out, err } = await madeUpBench(folder, "--json", ...SHORT, "--seed", "5");
  const result = JSON.parse(out);
  assert.equal(code, 0, err);
  assert.deepEqual(timed(result), [
    ...Object.keys(designs).filter((name) => !SPECIALISTS.includes(name)),
    "raw",
  ]);
  for (const { low, nsPerOp, high, processes, ratioToFloor } of result.cells) {
    assert.ok(0 < low && low <= nsPerOp && nsPerOp <= high && ratioToFloor.value > 0);
    assert.deepEqual(processes.map(({ round, samples }) => [round, samples.length]), [[1, 5], [
      2,
      5,
    ]]);
  }
  assert.ok(result.claims.some(({ id }) => id === "intrusive-is-fastest"));
  assert.deepEqual([result.seed, result.versions.v8], [5, Deno.version.v8]);
  assert.equal(folder.read(join("ownbench-results", folder.list("ownbench-results")[0])), out);
  assert.match(err, /^Round 1 of 2 done, about \d+ s left$/m);
  assert.ok(!err.includes("\r") && !out.includes(`"${hostname()}"`) && !out.includes(ROOT));
});

Deno.test("what fails a scenario or a workload is named and not ranked, with no path", async () => {
  const late = (action) =>
    `release(box) { if ("key" in box.resource) { ${action} } base.release(box); }`;
  using folder = folderWith({
    "good.js": plugIn("good", "get(box) { console.log('{'); return box.resource; }"),
    "leak.js": plugIn("leak", "release() { throw new Error(import.meta.url); }"),
    "cheat.js": plugIn("cheat", late("return;")),
    "quits.js": plugIn("quits", late("Deno.exit(0);")),
    "hangs.js": plugIn("hangs", late("for (;;);")),
  });
  const { code, out, result } = await bench(
    folder,
    ...folder.list(),
    "--workload",
    "release",
    "--time-scale",
    "0.1",
  );
  assert.deepEqual([code, timed(result)], [1, ["good", "raw"]]);
  const cause = (name) =>
    result.implementations.find((i) => i.name === name).scenarios.find((o) => o.status === "fail");
  assert.match(cause("cheat").happened, /expected 1024 disposals, and saw 0/);
  assert.match(cause("quits").happened, /exit code 0/);
  assert.deepEqual([cause("hangs").id, cause("leak").id], [
    "workload release",
    "scope-exit-disposes",
  ]);
  assert.ok(cause("leak").happened.endsWith("…/leak.js") && !out.includes("ownbench%20"));
});

Deno.test("a short check still goes deeper than the stack, and past 16 bits", async () => {
  using folder = folderWith({
    "narrow.js": plugIn("narrow", "copy: (box) => (box.owners = (box.owners + 1) & 0xffff, box)"),
    "deep.js": plugIn("deep", 'guarantees: ["deep-chain"]'),
  });
  const statuses = ({ implementations }, id) =>
    implementations.flatMap(({ scenarios }) => scenarios.find((o) => o.id === id)?.status ?? []);
  const { result } = await bench(folder, "narrow.js", "deep.js", "--workload", "copy");
  assert.deepEqual(statuses(result, "many-owners"), ["fail", "pass"]);
  assert.deepEqual(statuses(result, "deep-chain"), ["skipped", "fail"]);
  const args = ["intrusive", "arena", "--workload", "copy", "--rounds", "2", "--json"];
  const { out } = await madeUpBench(folder, ...args);
  assert.deepEqual(statuses(JSON.parse(out), "deep-chain"), ["unguarded", "guarded"]);
});

Deno.test("the table has intervals, the baseline and ranks", async () => {
  using folder = folderWith();
  const { out } = await madeUpBench(folder, "arena", "--workload", "copy", ...SHORT);
  assert.match(out, /rank +ns +over the baseline/);
  assert.match(out, /^arena +Deno, shared +1 +[\d.]+ \([\d.]+–.*\) +[\d.]+× \(/m);
});

Deno.test("with no name, bench is on stock Deno, and judges the FAQ's four claims", async () => {
  using folder = folderWith();
  const { engine, claims } = JSON.parse((await madeUpBench(folder, "--rounds", "2", "--json")).out);
  assert.equal(engine.name, "deno-stock");
  assert.deepEqual(
    claims.slice(0, 4).map((
      { id, tests },
    ) => [id, ...tests.flatMap(({ condition }) => condition ?? [])]),
    [
      ["linked-gains-too-little", "1 copy", "32 copies"],
      ["linked-costly-with-threads", "1 thread", "2 contending threads"],
      ["weak-support-costs-everyone"],
      ["checking-costs"],
    ],
  );
});

Deno.test("--claims times what a verdict rests on, with its baseline, and nothing else", async () => {
  using folder = folderWith();
  const { out } = await madeUpBench(
    folder,
    "--json",
    ...SHORT,
    "--claims",
    "--workload",
    "pass/2,pass/8,pass/256",
  );
  const result = JSON.parse(out);
  assert.deepEqual(
    result.cells.map(({ implementation, workload }) => `${implementation} ${workload}`).sort(),
    ["raw pass/2", "raw pass/256", "value pass/2", "value pass/256"],
  );
  assert.deepEqual(result.claims.map(({ id }) => id), ["small-by-value-large-by-pointer"]);
  assert.equal(result.flags.claims, true);
  assert.match(
    siteFiles({ runs: [result] }).get("tables.md"),
    /only the cells that a verdict rests on/,
  );
});

Deno.test("the thread and memory workloads run in a child, and report sound metrics", async () => {
  using folder = folderWith();
  const ids = "threads/two-contended,live/100000,collector";
  const { result } = await bench(folder, "naive-refcount", "--workload", ids);
  assert.deepEqual(timed(result).sort(), ["atomic-count", "locked-list", "naive-refcount", "raw"]);
  const metrics = (name, id) =>
    result.cells.find((c) => c.implementation === name && c.workload === id).metrics;
  assert.equal(Math.round(metrics("raw", "live/100000").bytesPerHandle), 8);
  assert.equal(Math.round(metrics("naive-refcount", "live/100000").bytesPerHandle), 48);
  const { collectorPercent } = metrics("raw", "collector");
  assert.ok(collectorPercent > 0.1 && collectorPercent <= 100);
});

testWith(
  ["pgrep"],
  "an interrupted run keeps its finished rounds and leaves no child",
  async () => {
    using folder = folderWith({ "mine.js": plugIn("mine") });
    const args = ["bench", "mine.js", "--quick", "--rounds", "999", "--out", "run.json"];
    const child = start(Deno.execPath(), [...MAIN, ...args], { cwd: folder.path });
    let sent = false;
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
      if (sent || !text.includes("Round 2 ")) continue;
      sent = true;
      child.kill("SIGINT");
    }
    await child.stdout.cancel();
    assert.equal((await child.status).code, 130);
    const { partial, rounds, cells } = JSON.parse(folder.read("run.json"));
    assert.ok(
      partial && rounds >= 2 && cells.every(({ processes }) => processes.length === rounds),
    );
    assert.equal((await run("pgrep", ["-f", folder.path])).out, "");
  },
);

Deno.test("each kind of disposal is timed over its own baseline, idle waits apart, and a known failure is marked", async () => {
  using folder = folderWith({
    "timer.js": plugIn(
      "timer",
      'disposal: "deferred", release: (box) => void (--box.owners || setTimeout(() => box.resource[Symbol.dispose](), 5000))',
    ),
    "liar.js": plugIn("liar", 'guarantees: ["double-release"]'),
  });
  const args = [
    "timer.js",
    "liar.js",
    "async-shared",
    "--workload",
    "release",
    "--expect-fail",
    "liar:double-release",
    "--out",
    "runs/",
  ];
  const { code, out } = await command(folder, "bench", ...args, ...SHORT, "--time-scale", "0.2");
  assert.equal(code, 0, out);
  assert.match(
    out,
    /liar \(known failure\) takes [\d.]+ times[^]*^liar \(known.* +Deno, shared/m,
  );
  const result = JSON.parse(folder.read(join("runs", folder.list("runs")[0])));
  assert.deepEqual(timed(result), [
    "timer",
    "liar",
    "async-shared",
    "raw-deferred",
    "raw",
    "raw-async",
  ]);
  // On the clock, the wait of a batch would come to 5 ms for each release.
  assert.ok(result.cells[0].nsPerOp < 1e6);
});

Deno.test("mitata can take the samples", async () => {
  using folder = folderWith();
  const { code, result } = await bench(
    folder,
    "arena",
    "--timer",
    "mitata",
    "--workload",
    "release",
  );
  assert.deepEqual([code, result.flags.timer, timed(result)], [0, "mitata", ["arena", "raw"]]);
});

testWith(["g++"], "a class is timed despite a finding that is listed under its name", async () => {
  using folder = folderWith({
    "handle.h": Deno.readTextFileSync(join(ROOT, "docs/examples/handle.h")),
    "known.txt": "Handle: dangling-pointer/copy-assignment/own-member\n",
  });
  const args = ["handle.h", "--known-failures", "known.txt", "--workload", "alloc"];
  const { code, out, err } = await madeUpBench(folder, ...args, ...SHORT);
  assert.equal(code, 0, out + err);
  assert.match(out, /handle is timed despite a known failure/);
});

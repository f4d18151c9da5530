import assert from "node:assert/strict";
import { THREAD_DESIGNS, variants } from "../../impls/registry.ts";
import { CPP_DESIGNS, CPP_PEERS } from "../../impls/cpp/registry.ts";
import { workloads } from "../workloads/mod.ts";
import { designs, peers } from "../../impls/registry.ts";
import { madeUp } from "../../dev/testing/made_up.ts";
import { claims, targets } from "./claims.ts";

const each = (ns) => ({ alloc: ns, copy: ns, release: ns });
const one = (workload, ns) => ({ [workload]: ns });
const four = (intrusive, naive, pooled, linked) => ({
  "intrusive": each(intrusive),
  "naive-refcount": each(naive),
  "pooled-refcount": each(pooled),
  "linked-list": each(linked),
});

/** Written from each statement, not from its rule: `hi` is what it calls expensive, `lo` cheap. */
const WORLDS = {
  "linked-gains-too-little": (hi, lo) => ({ "linked-list": each(hi), "naive-refcount": each(lo) }),
  "linked-costly-with-threads": (hi, lo) => ({
    "locked-list": { "threads/one": hi, "threads/two-contended": hi },
    "atomic-count": { "threads/one": lo, "threads/two-contended": lo },
  }),
  "weak-support-costs-everyone": (hi, lo) => (
    { "naive-with-weak": each(hi), "naive-refcount": each(lo) }
  ),
  "one-type-beats-many": (hi, lo) => ({
    "intrusive": { "call-site/mixed": hi, "call-site/one": lo },
    "control-block": { "call-site/mixed": hi, "call-site/one": lo },
  }),
  "checking-costs": (hi, lo) => ({ "checked": each(hi), "control-block": each(lo) }),
  "intrusive-is-fastest": (hi, lo) => four(lo, hi, hi, hi),
  "heap-count-slowest-to-create": (hi, lo) => four(lo, hi, lo, lo),
  "linked-for-few-pooled-for-many": (hi, lo) => ({
    "linked-list": { "boost/2": lo, "boost/32": hi },
    "pooled-refcount": { "boost/2": hi, "boost/32": lo },
  }),
  "shared-slower-than-raw": (hi, lo) => ({ "control-block": each(hi), "raw": each(lo) }),
  "unique-lighter-than-shared": (hi, lo) => ({ "control-block": each(hi), "unique": each(lo) }),
  "one-allocation-beats-two": (hi, lo) => (
    { "naive-refcount": each(hi), "naive-one-allocation": each(lo) }
  ),
  "small-by-value-large-by-pointer": (hi, lo) => (
    { value: { "pass/2": lo, "pass/256": hi }, raw: { "pass/2": hi, "pass/256": lo } }
  ),
  "slice-of-values-wins": (hi, lo) => ({ value: { "slice/values": lo, "slice/pointers": hi } }),
  "pool-pays-only-when-costly": (hi, lo) => ({
    value: {
      ...{ "pool/temporary-pooled": hi, "pool/temporary-fresh": lo },
      ...{ "pool/large-pooled": lo, "pool/large-fresh": hi },
    },
  }),
  "region-cheaper-than-counts": (hi, lo) => (
    { arena: { ...one("graph/counts", hi), ...one("graph/region", lo) } }
  ),
  "new-struct-cheaper-by-value": (hi, lo) => ({
    value: { "struct/2": lo },
    raw: { "struct/2": hi },
  }),
  "slice-of-values-reads-faster": (hi, lo) => ({
    value: { "slice/values-read": lo, "slice/pointers-read": hi },
  }),
  "pool-pays-for-small-heap-structs": (hi, lo) => ({
    value: { "pool/small-pooled": lo, "pool/small-fresh": hi },
  }),
  "handle-table-vs-isograph": (hi, lo) => ({ "isograph": each(hi), "handle-table": each(lo) }),
  "handle-table-vs-control-block": (hi, lo) => ({
    "control-block": each(hi),
    "handle-table": each(lo),
  }),
  "checked-vs-control-block": (hi, lo) => ({ "control-block": each(hi), "checked": each(lo) }),
  "control-block-vs-isograph": (hi, lo) => ({ "isograph": each(hi), "control-block": each(lo) }),
  "intrusive-vs-hazae41-box": (hi, lo) => ({ "hazae41-box": each(hi), "intrusive": each(lo) }),
  "handle-table-region-vs-arena": (hi, lo) => ({
    "arena": one("graph/region", hi),
    "handle-table": one("graph/region", lo),
  }),
  "arena-vs-hazae41-box": (hi, lo) => ({ "hazae41-box": each(hi), "arena": each(lo) }),
};

const NAMESAKES = {
  "c++": {
    "raw": ["cpp-raw"],
    "naive-refcount": ["cpp-simple-count", "std-shared-ptr", "cpp-atomic-count"],
    "pooled-refcount": ["cpp-pooled-count"],
    "intrusive": ["boost-intrusive-ptr"],
    "linked-list": ["loki-linked"],
    "control-block": ["std-shared-ptr", "boost-shared-ptr"],
    "checked": ["boost-shared-ptr-checked"],
    "naive-with-weak": ["cpp-atomic-with-weak"],
    "atomic-count": ["boost-shared-ptr"],
    "locked-list": ["cpp-locked-list"],
    "unique": ["std-unique-ptr"],
    "naive-one-allocation": ["std-make-shared"],
  },
  "go": { value: ["go-value"], raw: ["go-pointer"] },
};

Deno.test("a claim that no clock can test gets no verdict, whatever the samples", () => {
  const { claims } = madeUp(WORLDS["one-type-beats-many"](100, 10));
  assert.deepEqual(claims.map(({ verdict, notJudged }) => [verdict, !!notJudged]), [[
    "inconclusive",
    true,
  ]]);
});

for (const { id, runtime } of [...claims, ...targets].filter(({ notJudged }) => !notJudged)) {
  Deno.test(`made-up samples flip ${id}`, () => {
    const verdict = (hi, lo) => {
      const world = Object.entries(WORLDS[id.replace(/-(cpp|go)$/, "")](hi, lo))
        .flatMap(([name, times]) => (NAMESAKES[runtime]?.[name] ?? [name]).map((n) => [n, times]));
      const result = madeUp(Object.fromEntries(world));
      return [...result.claims, ...result.targets].find((claim) => claim.id === id).verdict;
    };
    assert.equal(verdict(100, 10), "holds");
    assert.equal(verdict(10, 100), "does not hold");
    assert.equal(verdict([1e4, 0.01, 1e4, 0.01], 10), "inconclusive");
  });
}

Deno.test("one failed test refutes a claim", () => {
  const { claims } = madeUp(four(10, 30, 30, 8));
  assert.equal(claims.find(({ id }) => id === "intrusive-is-fastest").verdict, "does not hold");
});

Deno.test("no verdict rests on a missing cell, or on a plug-in with a built-in's name", () => {
  assert.deepEqual(madeUp({ "checked": { alloc: 9 }, "control-block": each(1) }).claims, []);
  const records = { checked: { role: "plug-in" } };
  assert.deepEqual(madeUp(WORLDS["checking-costs"](9, 1), { records }).claims, []);
});

Deno.test("every rule names a real implementation and real workloads", () => {
  const names = [
    ...Object.keys({ ...designs, ...peers, ...variants }),
    ...[
      ...THREAD_DESIGNS,
      ...Object.keys({ ...CPP_DESIGNS, ...CPP_PEERS }),
      "go-value",
      "go-pointer",
      "raw",
    ],
  ];
  for (const { over, under } of [...claims, ...targets].flatMap(({ tests }) => tests)) {
    for (const [name, ...ids] of [over, under]) {
      assert.ok(names.includes(name), name);
      for (const id of ids) assert.ok(workloads.some((workload) => workload.id === id), id);
    }
  }
});

Deno.test("a claim that turns on the number of copies gets no flat verdict", () => {
  const { claims: [claim] } = madeUp({
    "linked-list": { "boost/2": 7, "boost/4": 10.4, "boost/32": 18.5 },
    "naive-refcount": { "boost/2": 10, "boost/4": 10, "boost/32": 10 },
  });
  assert.deepEqual(
    [
      claim.verdict,
      claim.dependsOn,
      claim.tests.map(({ condition, verdict }) => `${condition} ${verdict}`),
    ],
    ["inconclusive", "copies", ["2 copies does not hold", "4 copies holds", "32 copies holds"]],
  );
});

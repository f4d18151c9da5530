import { LIFETIME } from "../workloads/ids.ts";
import { sources } from "../../scenarios/support/sources.ts";
import type { Claim, Test } from "./judge.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

/** A difference counts from 5%. With no margin, two equal costs could never refute "costs more". */
export const MARGIN = 1.05;

/** What "noticeably" is taken to mean. */
const NOTICEABLE = 1.25;

const SOLE = ["alloc", "release"];

/** `a` costs more than `above` times `b`, on the sum of `workloads`. */
function costsMore(
  a: string,
  b: string,
  workloads: readonly string[],
  above: number = MARGIN,
): Test {
  return { over: [a, ...workloads], under: [b, ...workloads], above };
}

/** On one implementation, workload `a` costs more than `above` times workload `b`. */
function slower(name: string, a: string, b: string, above: number = MARGIN): Test {
  return { over: [name, a], under: [name, b], above };
}

/** The implementation that stands for each design, in each runtime. */
const POINTERS = {
  [JAVASCRIPT]: {
    raw: "raw",
    counted: "naive-refcount",
    pooled: "pooled-refcount",
    intrusive: "intrusive",
    linked: "linked-list",
    shared: "control-block",
    unique: "unique",
    twoAllocations: "naive-refcount",
    oneAllocation: "naive-one-allocation",
    atomic: "atomic-count",
    locked: "locked-list",
    withoutWeak: "naive-refcount",
    withWeak: "naive-with-weak",
    unchecked: "control-block",
    checked: "checked",
  },
  "c++": {
    raw: "cpp-raw",
    counted: "cpp-simple-count",
    pooled: "cpp-pooled-count",
    intrusive: "boost-intrusive-ptr",
    linked: "loki-linked",
    shared: "std-shared-ptr",
    unique: "std-unique-ptr",
    twoAllocations: "std-shared-ptr",
    oneAllocation: "std-make-shared",
    atomic: "boost-shared-ptr",
    locked: "cpp-locked-list",
    withoutWeak: "cpp-atomic-count",
    withWeak: "cpp-atomic-with-weak",
    unchecked: "boost-shared-ptr",
    checked: "boost-shared-ptr-checked",
  },
};
const VALUES = {
  [JAVASCRIPT]: { value: "value", pointer: "raw" },
  go: { value: "go-value", pointer: "go-pointer" },
};
const JAVASCRIPT_ONLY = { [JAVASCRIPT]: undefined };

/** One claim for each runtime in `runtimes`. Outside JavaScript, the id ends in `-cpp` or `-go`. */
function claim<Names>(
  id: string,
  statement: string,
  source: string,
  runtimes: Record<string, Names>,
  tests: (names: Names) => Test[],
  more: Pick<Claim, "measure" | "varies" | "notJudged"> = {},
): Claim[] {
  return Object.entries(runtimes).map(([runtime, names]) => ({
    id: runtime === JAVASCRIPT ? id : `${id}-${runtime.replaceAll("+", "p")}`,
    statement,
    source,
    runtime,
    tests: tests(names),
    ...more,
  }));
}

export const claims: readonly Claim[] = [
  claim(
    "linked-gains-too-little",
    "A linked list of owners does not gain enough to pay for its extra pointer",
    sources.boost,
    POINTERS,
    // "Enough" is taken as 10% of a counted pointer's cost.
    ({ linked, counted }) => [
      { ...costsMore(linked, counted, LIFETIME, 0.9), condition: "1 copy" },
      // The FAQ rests this on Boost's experiment.
      ...[2, 4, 8, 16, 32].map((n) => ({
        ...costsMore(linked, counted, [`boost/${n}`], 0.9),
        condition: `${n} copies`,
      })),
    ],
    { measure: "list ÷ count; enough is 0.9 or less", varies: "copies" },
  ),
  claim(
    "linked-costly-with-threads",
    "A linked list is expensive to make thread safe",
    sources.boost,
    POINTERS,
    ({ locked, atomic }) => [
      { ...costsMore(locked, atomic, ["threads/one"], 1.5), condition: "1 thread" },
      {
        ...costsMore(locked, atomic, ["threads/two-contended"], 1.5),
        condition: "2 contending threads",
      },
    ],
    { measure: "locked list ÷ atomic count; expensive is over 1.5", varies: "threads" },
  ),
  claim(
    "weak-support-costs-everyone",
    "Weak support costs every user, whether they use it or not",
    sources.boost,
    POINTERS,
    // The FAQ says that there is a cost, not that it is large, so there is no margin.
    ({ withWeak, withoutWeak }) => [costsMore(withWeak, withoutWeak, LIFETIME, 1)],
    { measure: "with ÷ without" },
  ),
  claim(
    "one-type-beats-many",
    "One shared pointer type is better than many",
    sources.boost,
    JAVASCRIPT_ONLY,
    () =>
      ["intrusive", "control-block"].map((name) =>
        slower(name, "call-site/mixed", "call-site/one")
      ),
    {
      measure: "a call site that has seen six types ÷ one",
      notJudged:
        "its reason is that libraries need one type in their interfaces, which no clock can test",
    },
  ),
  claim(
    "checking-costs",
    "An error-checking implementation costs more than a plain one",
    sources.boost,
    POINTERS,
    ({ checked, unchecked }) => [costsMore(checked, unchecked, LIFETIME)],
    { measure: "checked ÷ plain" },
  ),
  claim(
    "intrusive-is-fastest",
    "Intrusive is the fastest of Boost's four designs",
    sources.timings,
    POINTERS,
    ({ intrusive, counted, pooled, linked }) =>
      [counted, pooled, linked].map((other) => ({
        ...costsMore(other, intrusive, LIFETIME),
        otherwise: `${other} is about as fast, or faster`,
      })),
    { measure: "the nearest of the others ÷ intrusive" },
  ),
  claim(
    "heap-count-slowest-to-create",
    "A heap-allocated count is the slowest to create",
    sources.timings,
    POINTERS,
    ({ intrusive, counted, pooled, linked }) =>
      [intrusive, pooled, linked].map((other) => ({
        ...costsMore(counted, other, ["alloc"]),
        otherwise: `${other} is about as slow, or slower`,
      })),
    { measure: "heap count ÷ the nearest of the others" },
  ),
  claim(
    "linked-for-few-pooled-for-many",
    "Linked wins with few copies, a pooled count with many",
    sources.timings,
    POINTERS,
    (
      { linked, pooled },
    ) => [
      {
        ...costsMore(pooled, linked, ["boost/2"]),
        otherwise: "linked does not beat a pooled count with few copies",
      },
      {
        ...costsMore(linked, pooled, ["boost/32"]),
        otherwise: "the pooled count does not win with many",
      },
    ],
    { measure: "pooled ÷ linked at 2 copies, or linked ÷ pooled at 32" },
  ),
  claim(
    "shared-slower-than-raw",
    "Shared ownership is noticeably slower than a raw reference",
    sources.libraryBoundary,
    POINTERS,
    ({ shared, raw }) => [costsMore(shared, raw, LIFETIME, NOTICEABLE)],
    { measure: "shared ÷ raw; noticeably is over 1.25" },
  ),
  claim(
    "unique-lighter-than-shared",
    "Unique ownership is lighter than shared",
    sources.containers,
    POINTERS,
    ({ shared, unique }) => [costsMore(shared, unique, SOLE)],
    { measure: "shared ÷ unique" },
  ),
  claim(
    "one-allocation-beats-two",
    "One allocation for object and count beats two",
    sources.lectureNotes,
    POINTERS,
    ({ twoAllocations, oneAllocation }) => [costsMore(twoAllocations, oneAllocation, SOLE)],
    { measure: "two ÷ one" },
  ),
  claim(
    "small-by-value-large-by-pointer",
    "Small structs are better passed by value, large ones by pointer",
    sources.go,
    VALUES,
    // A value cannot be changed behind its holder's back, so it need only be no noticeably slower.
    (
      { value, pointer },
    ) => [
      {
        ...costsMore(pointer, value, ["pass/2"], 1 / NOTICEABLE),
        otherwise: "even a small struct is faster by pointer",
      },
      {
        ...costsMore(value, pointer, ["pass/256"]),
        otherwise: "a large struct is no faster by pointer",
      },
    ],
    { measure: "pointer ÷ value at 2 fields, or value ÷ pointer at 256" },
  ),
  claim(
    "new-struct-cheaper-by-value",
    "A new small struct is cheaper by value, which spares its allocation",
    sources.go,
    VALUES,
    ({ value, pointer }) => [costsMore(pointer, value, ["struct/2"])],
    { measure: "pointer ÷ value" },
  ),
  claim(
    "slice-of-values-wins",
    "A slice of values beats a slice of pointers",
    sources.go,
    VALUES,
    ({ value }) => [slower(value, "slice/pointers", "slice/values")],
    { measure: "pointers ÷ values" },
  ),
  claim(
    "slice-of-values-reads-faster",
    "A slice of values is faster to read, too",
    sources.go,
    VALUES,
    ({ value }) => [slower(value, "slice/pointers-read", "slice/values-read")],
    { measure: "pointers ÷ values" },
  ),
  claim(
    "pool-pays-only-when-costly",
    "A pool pays only when allocation is costly",
    sources.go,
    VALUES,
    ({ value }) => [
      {
        ...slower(value, "pool/temporary-pooled", "pool/temporary-fresh", 1 / MARGIN),
        otherwise: "it pays for a cheap temporary too",
      },
      {
        ...slower(value, "pool/large-fresh", "pool/large-pooled"),
        otherwise: "it does not pay even for 64 KiB",
      },
    ],
    { measure: "pooled ÷ fresh for a temporary, or fresh ÷ pooled for 64 KiB" },
  ),
  claim(
    "pool-pays-for-small-heap-structs",
    "A pool pays even for a small struct, if that must be on the heap",
    sources.go,
    VALUES,
    ({ value }) => [slower(value, "pool/small-fresh", "pool/small-pooled")],
    { measure: "fresh ÷ pooled" },
  ),
  claim(
    "region-cheaper-than-counts",
    "A region frees a graph more cheaply than counting does",
    sources.com,
    JAVASCRIPT_ONLY,
    () => [slower("arena", "graph/counts", "graph/region")],
    { measure: "counting ÷ region" },
  ),
].flat();

const target = (id: string, statement: string, test: Test): Claim[] =>
  claim(id, statement, "ownbench's speed comparisons", JAVASCRIPT_ONLY, () => [test]);

/** Our types against published libraries and one another, judged as the claims are. */
export const targets: readonly Claim[] = [
  target(
    "handle-table-vs-isograph",
    "handle-table is at least 6 times as fast as isograph",
    costsMore("isograph", "handle-table", LIFETIME, 6),
  ),
  target(
    "handle-table-vs-control-block",
    "handle-table is at least 1.5 times as fast as control-block",
    costsMore("control-block", "handle-table", LIFETIME, 1.5),
  ),
  target(
    "checked-vs-control-block",
    "checked takes at most 8 times as long as control-block",
    costsMore("control-block", "checked", LIFETIME, 1 / 8),
  ),
  target(
    "control-block-vs-isograph",
    "control-block is faster than isograph",
    costsMore("isograph", "control-block", LIFETIME),
  ),
  target(
    "intrusive-vs-hazae41-box",
    "intrusive is at least 1.3 times as fast as hazae41-box",
    costsMore("hazae41-box", "intrusive", LIFETIME, 1.3),
  ),
  target(
    "arena-vs-hazae41-box",
    "arena is no slower than hazae41-box",
    costsMore("hazae41-box", "arena", LIFETIME, 1),
  ),
  target(
    "handle-table-region-vs-arena",
    "closing a region of handle-table takes at most 3 times as long as one of arena",
    costsMore("arena", "handle-table", ["graph/region"], 1 / 3),
  ),
].flat();

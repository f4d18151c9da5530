import { type Estimate, fromCell, fromValues, intervalOf, ratio } from "./estimate.ts";
import { type Cell, entrantOf, findCell, type Interval, type Result } from "./result.ts";

export interface Change {
  implementation: string;
  workload: string;
  oldNs: number;
  newNs: number;
  /** New over old, with the machine's drift taken out. */
  ratio: Interval;
  verdict: "slower" | "faster" | "within noise";
  /** Slower, and by more than the threshold. */
  regression: boolean;
}

type Key = Pick<Cell, "implementation" | "workload">;

export interface Comparison {
  format: 1;
  thresholdPercent: number;
  /** For each runtime, how much longer the same work took during the new run. */
  drift: Record<string, number>;
  changes: Change[];
  /** How many of the changes are not the floor's. */
  compared: number;
  onlyOld: Key[];
  onlyNew: Key[];
  /** Implementations that were timed in the old run and do not conform in the new. */
  broken: string[];
  warnings: string[];
}

/**
 * Processes within one run share its minutes on the machine, so two runs differ by a little more
 * than their intervals say. This relative error is added to every change.
 */
const BETWEEN_RUNS = 0.015;

/** Virtual machines give one name to several processors. A drift past this may be a change of one. */
const OTHER_MACHINE = 1.3;

function change(before: Cell, after: Cell, drift: number, confidence: number): Interval {
  const noise: Estimate = { value: drift, error: drift * BETWEEN_RUNS, df: 200 };
  return intervalOf(ratio(ratio(fromCell(after), fromCell(before)), noise), confidence);
}

/** The reference loop's change, and beyond it any change that all the floor's cells clearly share. */
function driftOf(old: Result, next: Result, runtime: string, pairs: [Cell, Cell][]): number {
  const [before, after] = [old.referenceNs[runtime], next.referenceNs[runtime]];
  const reference = before && after ? after / before : 1;
  const floor = pairs.filter(([{ implementation }]) => {
    const entrant = entrantOf(next, implementation);
    return entrant.role === "floor" && entrant.runtime === runtime;
  }).map(([a, b]) => change(a, b, reference, 0.95));
  const shifted = floor.length > 1 &&
    (floor.every(({ low }) => low > 1) || floor.every(({ high }) => high < 1));
  return shifted ? reference * fromValues(floor.map(({ value }) => value)).value : reference;
}

function differences(old: Result, next: Result): string[] {
  const facets: [string, (result: Result) => unknown][] = [
    ["machine", ({ machine }) => machine],
    ["Deno version", ({ versions }) => versions.deno],
    ["V8 version", ({ versions }) => versions.v8],
    ["flags", ({ flags }) => flags],
    ...["c++", "go"].filter((tool) => old.versions[tool] && next.versions[tool])
      .map((
        tool,
      ): typeof facets[number] => [`${tool} toolchain`, ({ versions }) => versions[tool]]),
  ];
  const warnings = facets.flatMap(([what, of]) => {
    const [before, after] = [old, next].map((result) => JSON.stringify(of(result)) ?? "unknown");
    if (before === after) return [];
    return [
      `The runs differ in their ${what}: ${before}, then ${after}. That alone may explain a change.`,
    ];
  });
  for (const [which, { partial }] of Object.entries({ old, new: next })) {
    if (partial) warnings.push(`The ${which} run was interrupted, so its intervals are wider.`);
  }
  return warnings;
}

function largeDrifts(drift: Comparison["drift"]): string[] {
  return Object.entries(drift).flatMap(([runtime, factor]) =>
    Math.max(factor, 1 / factor) <= OTHER_MACHINE ? [] : [
      `The same work took ${factor.toFixed(2)} times as long in the new run (${runtime}): the ` +
      "machine was busy, or is another under the same name. That alone may explain a change.",
    ]
  );
}

export function compare(old: Result, next: Result, thresholdPercent: number): Comparison {
  const twin = (cell: Cell, other: Result): Cell | undefined =>
    findCell(other.cells, cell.implementation, cell.workload);
  const only = (side: Result, other: Result): Key[] =>
    side.cells.filter((cell) => !twin(cell, other))
      .map(({ implementation, workload }) => ({ implementation, workload }));
  const pairs = next.cells.flatMap((after): [Cell, Cell][] => {
    const before = twin(after, old);
    return before ? [[before, after]] : [];
  });
  const runtimeOf = ({ implementation }: Cell): string => entrantOf(next, implementation).runtime;
  const drift = Object.fromEntries(
    [...new Set(pairs.map(([cell]) => runtimeOf(cell)))].map((
      r,
    ) => [r, driftOf(old, next, r, pairs)]),
  );
  // Bonferroni: all the intervals together hold with 95% confidence.
  const confidence = 1 - 0.05 / pairs.length;
  const changes = pairs.map(([before, after]): Change => {
    const { implementation, workload } = after;
    const interval = change(before, after, drift[runtimeOf(after)]!, confidence);
    const verdict = interval.low > 1 ? "slower" : interval.high < 1 ? "faster" : "within noise";
    // The floor is nobody's code under test.
    const regression = verdict === "slower" && interval.value > 1 + thresholdPercent / 100 &&
      entrantOf(next, implementation).role !== "floor";
    return {
      implementation,
      workload,
      oldNs: before.nsPerOp,
      newNs: after.nsPerOp,
      ratio: interval,
      verdict,
      regression,
    };
  });
  const broken = next.implementations.filter(({ name, conforms }) =>
    conforms === false && old.cells.some(({ implementation }) => implementation === name)
  ).map(({ name }) => name);
  return {
    format: 1,
    thresholdPercent,
    drift,
    changes,
    compared: changes.filter((c) => entrantOf(next, c.implementation).role !== "floor").length,
    onlyOld: only(old, next),
    onlyNew: only(next, old),
    broken,
    warnings: [...differences(old, next), ...largeDrifts(drift)],
  };
}

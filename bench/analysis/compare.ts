import { analysedAgain, hasStates } from "./cells.ts";
import { changeOf, driftOf } from "./change.ts";
import {
  type Cell,
  engineOf,
  findCell,
  type ImplementationRecord,
  type Interval,
  recordOf,
  type Result,
} from "./result.ts";

export interface Change {
  implementation: string;
  workload: string;
  oldNs: number;
  newNs: number;
  /** New over old, with the machine's drift taken out. */
  ratio: Interval;
  /** "doubtful" is slower by more than the threshold, but not clearly. Only `--against` says "undecided". */
  verdict: "slower" | "faster" | "within noise" | "doubtful" | "undecided";
  /** Slower, and by more than the threshold. */
  regression: boolean;
  /** Set if the new run timed it despite a known failure. */
  knownFailure?: true;
}

type Key = Pick<Cell, "implementation" | "workload">;

export interface Comparison {
  format: 1;
  thresholdPercent: number;
  /** For each runtime, how much longer the same work took during the new run. */
  drift: Record<string, number>;
  changes: Change[];
  /** How many of the changes are not the baseline's. */
  compared: number;
  onlyOld: Key[];
  onlyNew: Key[];
  /** Implementations that were timed in the old run and do not conform in the new. */
  broken: string[];
  /** Cells of the old run that the new one was asked for, and has no figure for. */
  missing: Key[];
  /** Workloads of the user's whose files differ between the runs. Their cells are not compared. */
  changedWorkloads: string[];
  warnings: string[];
}

/** In percent. */
export const DEFAULT_THRESHOLD = 10;

/** Virtual machines give one name to several processors. A drift past this may be a change of one. */
const OTHER_MACHINE = 1.3;

/** Of so many cells, one now and then differs between two runs by more than its intervals say. So each is widened by this factor. */
const SAFETY = 1.05;

/** What a ratio of new over old shows. A regression is a clear slowdown of more than the threshold. */
export function judgeChange(
  { value, low, high }: Interval,
  thresholdPercent: number,
): { verdict: "slower" | "faster" | "within noise"; regression: boolean } {
  const verdict = low > 1 ? "slower" : high < 1 ? "faster" : "within noise";
  return { verdict, regression: verdict === "slower" && value > 1 + thresholdPercent / 100 };
}

/** The confidence that each of `count` intervals needs for all to hold together at 95% (Bonferroni). */
export function jointConfidence(count: number): number {
  return 1 - 0.05 / count;
}

function differences(old: Result, next: Result): string[] {
  const facets: [string, (result: Result) => unknown][] = [
    // Earlier releases did not record the model.
    [
      "machine",
      ({ machine }) =>
        old.machine?.model && next.machine?.model
          ? machine
          : machine && { ...machine, model: undefined },
    ],
    ["engine", (result) => engineOf(result).name],
    ...["node", "bun"].filter((tool) => old.versions[tool] && next.versions[tool]).map((
      tool,
    ): typeof facets[number] => [`${tool} version`, ({ versions }) => versions[tool]]),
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

function isExcused({ scenarios }: ImplementationRecord): boolean {
  const failed = scenarios.filter(({ status }) => status === "fail");
  return failed.length > 0 && failed.every(({ known }) => known);
}

function askedAgain(cells: Key[], old: Result, next: Result): Key[] {
  const workloads = new Set([
    ...next.workloads.map(({ id }) => id),
    ...next.cells.map((c) => c.workload),
  ]);
  const names = new Set([
    ...next.implementations.map(({ name }) => name),
    ...next.skipped.map((s) => s.implementation),
  ]);
  // A module that does not load has no name, so it may be any plug-in that has gone.
  const unloaded = next.implementations.some(({ error }) => error !== undefined);
  return cells.filter(({ implementation, workload }) => {
    const { role } = recordOf(old, implementation);
    return role !== "floor" && (workloads.has(workload) || workloads.size === 0) &&
      (names.has(implementation) || (unloaded && role === "plug-in"));
  });
}

function changedWorkloads(old: Result, next: Result): string[] {
  const before = new Map(old.workloads.map((workload) => [workload.id, workload]));
  return next.workloads.filter(({ id, digest, operation }) => {
    const was = before.get(id);
    // Earlier releases saved no digest.
    return was && digest && (was.digest ? was.digest !== digest : was.operation !== operation);
  }).map(({ id }) => id);
}

export function compare(first: Result, second: Result, thresholdPercent: number): Comparison {
  const [old, next] = [first, second].map((run) =>
    hasStates(first) === hasStates(second) || hasStates(run) ? run : analysedAgain(run)
  ) as [Result, Result];
  const changed = changedWorkloads(old, next);
  const twin = (cell: Cell, other: Result): Cell | undefined =>
    findCell(other.cells, cell.implementation, cell.workload);
  const only = (side: Result, other: Result): Key[] =>
    side.cells.filter((cell) => !twin(cell, other))
      .map(({ implementation, workload }) => ({ implementation, workload }));
  const pairs = next.cells.flatMap((after): [Cell, Cell][] => {
    const before = twin(after, old);
    return before && !changed.includes(after.workload) ? [[before, after]] : [];
  });
  const runtimeOf = ({ implementation }: Cell): string => recordOf(next, implementation).runtime;
  const drift = Object.fromEntries(
    [...Map.groupBy(pairs, ([cell]) => runtimeOf(cell))].map((
      [runtime, own],
    ) => [runtime, driftOf(old, next, runtime, own)]),
  );
  const confidence = jointConfidence(pairs.length);
  const changes = pairs.map((pair): Change => {
    const [before, after] = pair;
    const { implementation, workload } = after;
    const { value, low, high } = changeOf([old, next], pair, drift[runtimeOf(after)]!, confidence);
    const interval = { value, low: low / SAFETY, high: high * SAFETY };
    const { verdict, regression } = judgeChange(interval, thresholdPercent);
    // A baseline is not code under test.
    const isTested = recordOf(next, implementation).role !== "floor";
    const isDoubtful = isTested && verdict === "within noise" && value > 1 + thresholdPercent / 100;
    return {
      implementation,
      workload,
      oldNs: before.nsPerOp,
      newNs: after.nsPerOp,
      ratio: interval,
      verdict: isDoubtful ? "doubtful" : verdict,
      regression: regression && isTested,
      knownFailure: isExcused(recordOf(next, implementation)) || undefined,
    };
  });
  const wasTimed = new Set(old.cells.map(({ implementation }) => implementation));
  const broken = next.implementations.filter((record) =>
    record.conforms === false && wasTimed.has(record.name) && !isExcused(record)
  ).map(({ name }) => name);
  const onlyOld = only(old, next);
  return {
    format: 1,
    thresholdPercent,
    drift,
    changes,
    compared: changes.filter((c) => recordOf(next, c.implementation).role !== "floor").length,
    onlyOld,
    onlyNew: only(next, old),
    broken,
    missing: askedAgain(onlyOld, old, next),
    changedWorkloads: changed,
    warnings: [
      ...changed.map((id) =>
        `The workload ${id} changed between the runs, so its times are not compared.`
      ),
      ...differences(old, next),
      ...largeDrifts(drift),
    ],
  };
}

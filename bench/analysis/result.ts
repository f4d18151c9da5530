import * as v from "valibot";
import { type Outcome, STATUSES } from "../../conformance/verdict/outcome.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

/** The newest format that this release reads, and the one that it writes. */
export const FORMAT = 1;

// Within these bounds no product or ratio of figures can overflow, or vanish.
const finite = v.pipe(v.number(), v.minValue(-1e60), v.maxValue(1e60));
const positive = v.pipe(finite, v.minValue(1e-60));
const text = v.optional(v.string());
const numbers = v.optional(v.record(v.string(), finite));

// Objects are loose: a field that a later release adds to format 1 is kept, and is no error.
export const IntervalSchema = v.looseObject({ value: positive, low: positive, high: positive });

const Process = v.looseObject({
  round: finite,
  samples: v.pipe(v.array(positive), v.nonEmpty()),
  reference: v.array(positive),
  slowdown: v.optional(positive),
  /** A letter for each sample: see states.ts. */
  states: text,
  metrics: numbers,
});

const Cell = v.pipe(
  v.looseObject({
    implementation: v.string(),
    workload: v.string(),
    nsPerOp: positive,
    low: positive,
    high: positive,
    ratioToFloor: v.optional(IntervalSchema),
    rank: v.optional(v.number()),
    tiedWith: v.optional(v.array(v.string()), []),
    flags: v.optional(v.array(v.string()), []),
    metrics: numbers,
    processes: v.optional(v.array(Process), []),
  }),
  v.check(({ low, high }) => low <= high, "low is above high"),
);

const SavedOutcome: v.GenericSchema<Outcome> = v.looseObject({
  id: v.string(),
  status: v.picklist(STATUSES),
  known: v.optional(v.boolean()),
  title: text,
  source: text,
  expected: text,
  happened: text,
  reason: text,
});

const ImplementationRecord = v.looseObject({
  name: v.string(),
  role: v.optional(v.string(), "plug-in"),
  runtime: v.optional(v.string(), JAVASCRIPT),
  semantics: text,
  disposal: text,
  guarantees: v.optional(v.array(v.string()), []),
  /** Absent for what no scenario runs on: the baseline, thread designs and native code. */
  conforms: v.optional(v.nullable(v.boolean())),
  scenarios: v.optional(v.array(SavedOutcome), []),
  error: text,
  undecided: v.optional(v.array(v.string())),
  /** Whether the user accepts that it has no verdict. */
  isAccepted: v.optional(v.boolean()),
  printed: text,
  threadSafe: v.optional(v.boolean()),
});

const verdict = v.picklist(["holds", "does not hold", "inconclusive"]);

const Judged = v.looseObject({
  id: v.string(),
  verdict,
  statement: v.string(),
  source: v.string(),
  runtime: v.string(),
  /** The ratio of the test that decided the verdict. */
  ratio: IntervalSchema,
  /** What the ratios are, in words. */
  measure: text,
  /** Set if it holds under some conditions and not under others: what those differ in. */
  dependsOn: text,
  tests: v.array(
    v.looseObject({
      label: v.string(),
      condition: text,
      above: positive,
      ratio: IntervalSchema,
      verdict,
    }),
  ),
});

const WithError = v.looseObject({ value: finite, error: finite });

const Fit = v.looseObject({
  implementation: v.string(),
  initNs: WithError,
  copyNs: WithError,
  rSquared: finite,
});

const Crossover = v.looseObject({
  cheaperBelow: v.string(),
  cheaperAbove: v.string(),
  copies: finite,
});

const Against = v.looseObject({
  new: v.string(),
  old: v.string(),
  thresholdPercent: finite,
  changes: v.array(v.looseObject({
    workload: v.string(),
    oldNs: positive,
    newNs: positive,
    ratio: IntervalSchema,
    verdict: v.picklist(["slower", "faster", "within noise", "undecided"]),
    regression: v.boolean(),
  })),
  /** Workloads that only the old version has a figure for. */
  lost: v.array(v.string()),
});

export const ResultSchema = v.looseObject({
  format: v.literal(FORMAT),
  startedAt: text,
  seconds: v.optional(finite),
  partial: v.optional(v.boolean(), false),
  rounds: v.optional(v.number()),
  seed: v.optional(v.number()),
  commit: v.optional(v.nullable(v.string())),
  machine: v.optional(v.looseObject({
    cpu: v.string(),
    model: text,
    cores: v.number(),
    memoryGiB: v.number(),
    os: v.string(),
    arch: v.string(),
  })),
  engine: v.optional(v.looseObject({ name: v.string(), version: v.string() })),
  versions: v.optional(v.record(v.string(), v.string()), {}),
  flags: v.optional(v.looseObject({
    mode: v.string(),
    sliceMs: v.number(),
    turns: v.optional(finite),
    timer: text,
    v8: v.array(v.string()),
    native: v.boolean(),
    claims: v.optional(v.boolean()),
    startsThread: v.optional(v.boolean()),
    grants: v.array(v.string()),
  })),
  /** The relative standard deviation between runs that its ratios to the baseline allow for. */
  betweenRuns: v.optional(positive),
  /** The reference loop's typical time in this run, for each runtime.  */
  referenceNs: v.optional(v.record(v.string(), positive), {}),
  /** `digest` is that of the files of a user's workload. */
  workloads: v.optional(
    v.array(v.looseObject({ id: v.string(), operation: v.string(), digest: text })),
    [],
  ),
  implementations: v.optional(v.array(ImplementationRecord), []),
  skipped: v.optional(
    v.array(v.looseObject({ implementation: v.string(), workload: text, reason: v.string() })),
    [],
  ),
  against: v.optional(Against),
  cells: v.array(Cell),
  fits: v.optional(v.array(Fit), []),
  crossovers: v.optional(v.array(Crossover), []),
  claims: v.optional(v.array(Judged), []),
  targets: v.optional(v.array(Judged), []),
});

/** A run: what `bench --json` prints and saves. docs/result-format.md describes each field. */
export type Result = v.InferOutput<typeof ResultSchema>;
export type Cell = Result["cells"][number];
export type ImplementationRecord = Result["implementations"][number];
export type Judged = Result["claims"][number];
export type Fit = Result["fits"][number];
export type { Interval } from "../options.ts";

const indexes = new WeakMap<object, Map<string, unknown>>();

/** The first item with `key`, from an index that is built once for each list. */
function lookUp<T>(list: readonly T[], keyOf: (item: T) => string, key: string): T | undefined {
  if (!indexes.has(list)) {
    indexes.set(list, new Map(list.toReversed().map((item) => [keyOf(item), item])));
  }
  return indexes.get(list)!.get(key) as T | undefined;
}

export function findCell(
  cells: readonly Cell[],
  implementation: string,
  workload: string,
): Cell | undefined {
  const keyOf = (cell: { implementation: string; workload: string }): string =>
    `${cell.workload.length} ${cell.workload}${cell.implementation}`;
  return lookUp(cells, keyOf, keyOf({ implementation, workload }));
}

/** The entry for `name`, or a neutral one for a file that has only cells. */
export function recordOf(
  result: Pick<Result, "implementations">,
  name: string,
): ImplementationRecord {
  return lookUp(result.implementations, (record) => record.name, name) ??
    {
      name,
      role: name === "raw" ? "floor" : "plug-in",
      runtime: JAVASCRIPT,
      guarantees: [],
      scenarios: [],
    };
}

/** Those with one key share a baseline, and are ranked among themselves. */
export function baselineKeyOf({ runtime, disposal = "immediate" }: ImplementationRecord): string {
  return `${runtime} ${disposal}`;
}

/** The baseline that a cell is set against: the one of its own kind, on the same workload. */
export function baselineOf(
  run: Pick<Result, "implementations" | "cells">,
  cell: Cell,
): Cell | undefined {
  const kind = baselineKeyOf(recordOf(run, cell.implementation));
  return run.cells.find((other) => {
    if (other === cell || other.workload !== cell.workload) return false;
    const record = recordOf(run, other.implementation);
    return record.role === "floor" && baselineKeyOf(record) === kind;
  });
}

/** The engine that JavaScript was timed on. Before there was a choice, it was `deno`. */
export function engineOf({ engine, versions }: Result): { name: string; version: string } {
  return engine ?? { name: "deno", version: versions.deno ?? "unknown" };
}

/** The processor's name, with its model if that was recorded. */
export function processorOf({ cpu, model }: NonNullable<Result["machine"]>): string {
  return model ? `${cpu} (${model})` : cpu;
}

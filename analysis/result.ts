import * as v from "valibot";

/** The newest format that this release reads, and the one that it writes. */
export const FORMAT = 1;

const finite = v.pipe(v.number(), v.finite());
const positive = v.pipe(finite, v.gtValue(0));
const text = v.optional(v.string());
const numbers = v.optional(v.record(v.string(), finite));

// Objects are loose: a field that a later release adds to format 1 is kept, and is no error.
const Interval = v.looseObject({ value: finite, low: finite, high: finite });

const Process = v.looseObject({
  round: v.number(),
  samples: v.array(positive),
  reference: v.array(positive),
  metrics: numbers,
});

const Cell = v.pipe(
  v.looseObject({
    implementation: v.string(),
    workload: v.string(),
    nsPerOp: positive,
    low: positive,
    high: positive,
    ratioToFloor: v.optional(Interval),
    rank: v.optional(v.number()),
    tiedWith: v.optional(v.array(v.string()), []),
    flags: v.optional(v.array(v.string()), []),
    metrics: numbers,
    processes: v.optional(v.array(Process), []),
  }),
  v.check(({ low, high }) => low <= high, "low is above high"),
);

const Outcome = v.looseObject({
  id: v.string(),
  status: v.picklist(["pass", "fail", "skipped", "guarded", "unguarded"]),
  title: text,
  source: text,
  expected: text,
  happened: text,
  reason: text,
});

const Entrant = v.looseObject({
  name: v.string(),
  role: v.optional(v.string(), "plug-in"),
  runtime: v.optional(v.string(), "v8"),
  semantics: text,
  guarantees: v.optional(v.array(v.string()), []),
  /** Absent for what no scenario runs on: the floor, thread designs and native code. */
  conforms: v.optional(v.boolean()),
  scenarios: v.optional(v.array(Outcome), []),
  error: text,
  printed: text,
});

const verdict = v.picklist(["holds", "does not hold", "inconclusive"]);

const Judged = v.looseObject({
  id: v.string(),
  verdict,
  statement: v.string(),
  source: v.string(),
  runtime: v.string(),
  /** The ratio of the test that decided the verdict. */
  ratio: Interval,
  tests: v.array(v.looseObject({ label: v.string(), above: finite, ratio: Interval, verdict })),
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
    cores: v.number(),
    memoryGiB: v.number(),
    os: v.string(),
    arch: v.string(),
  })),
  versions: v.optional(v.record(v.string(), v.string()), {}),
  flags: v.optional(v.looseObject({
    mode: v.string(),
    sliceMs: v.number(),
    v8: v.array(v.string()),
    native: v.boolean(),
    grants: v.array(v.string()),
  })),
  /** The reference loop's typical time in this run, for each runtime. Cells are scaled to it. */
  referenceNs: v.optional(v.record(v.string(), positive), {}),
  workloads: v.optional(v.array(v.looseObject({ id: v.string(), operation: v.string() })), []),
  implementations: v.optional(v.array(Entrant), []),
  skipped: v.optional(
    v.array(v.looseObject({ implementation: v.string(), workload: text, reason: v.string() })),
    [],
  ),
  cells: v.array(Cell),
  fits: v.optional(v.array(Fit), []),
  crossovers: v.optional(v.array(Crossover), []),
  claims: v.optional(v.array(Judged), []),
  targets: v.optional(v.array(Judged), []),
});

/** A run: what `bench --json` prints and saves. docs/result-format.md describes each field. */
export type Result = v.InferOutput<typeof ResultSchema>;
export type Cell = Result["cells"][number];
export type Entrant = Result["implementations"][number];
export type Judged = Result["claims"][number];
export type Fit = Result["fits"][number];
export type Interval = { value: number; low: number; high: number };

export function findCell(
  cells: readonly Cell[],
  implementation: string,
  workload: string,
): Cell | undefined {
  return cells.find((cell) => cell.implementation === implementation && cell.workload === workload);
}

/** The entry for `name`, or a neutral one for a file that has only cells. */
export function entrantOf(result: Pick<Result, "implementations">, name: string): Entrant {
  return result.implementations.find((entrant) => entrant.name === name) ??
    {
      name,
      role: name === "raw" ? "floor" : "plug-in",
      runtime: "v8",
      guarantees: [],
      scenarios: [],
    };
}

import { isKeptForClaims } from "./analysis/evidence.ts";
import { ENGINES } from "./engine.ts";
import { type Schedule, SCHEDULES } from "./scheduler/schedule.ts";
import type { Workload } from "./workload.ts";
import { familyOf, HOT_PATHS } from "./workloads/ids.ts";
import { workloads } from "./workloads/mod.ts";
import { RULE_IDS } from "../conformance/rules.ts";
import { unknownChoice } from "../conformance/nearest.ts";
import { BASELINES, designs, peers, SPECIALISTS, variants } from "../impls/registry.ts";
import type { Profile } from "../conformance/profile.ts";
import { CPP } from "../sandbox/runtimes.ts";
import { CPP_DESIGNS } from "../impls/cpp/registry.ts";
import { HEADER_ENDING, type PointerNames } from "../sandbox/cpp/header.ts";
import type { BenchmarkOptions } from "./options.ts";
import { UsageError } from "../sandbox/usage_error.ts";

export const FAMILIES: string[] = [...new Set(workloads.map(({ id }) => familyOf(id)))];

export const DEFAULT_THRESHOLD = 5;

/** The options, checked and with their defaults. */
export interface ResolvedOptions extends
  Required<
    Omit<BenchmarkOptions, "workloads" | "rounds" | "minutes" | "against" | keyof PointerNames>
  >,
  PointerNames {
  schedule: Schedule;
  workloads: Workload[];
  against?: string;
  /** Whether the thread designs take part. */
  threads: boolean;
  /** Set if the choice of workloads was left to us. */
  usualWorkloads: boolean;
  /** A temporary folder for the run. */
  scratch: string;
}

function isCpp(name: string): boolean {
  return HEADER_ENDING.test(name) || Object.hasOwn(CPP_DESIGNS, name);
}

function chosenWorkloads(asked: readonly string[], full: boolean): Workload[] {
  if (asked.length === 0) {
    return workloads.filter(({ id }) => full || HOT_PATHS.includes(id));
  }
  const matches = (name: string, { id }: Workload): boolean => name === id || name === familyOf(id);
  for (const name of asked) {
    if (workloads.some((workload) => matches(name, workload))) continue;
    const siblings = workloads.map(({ id }) => id).filter((id) => familyOf(id) === familyOf(name));
    throw new UsageError(
      unknownChoice("workload", name, siblings.length > 0 ? siblings : FAMILIES),
    );
  }
  return workloads.filter((workload) => asked.some((name) => matches(name, workload)));
}

/** With no workload asked for, each kind of implementation that was loaded brings its usual ones. */
export function workloadsFor(profiles: readonly Profile[], options: ResolvedOptions): Workload[] {
  if (!options.usualWorkloads || profiles.length === 0) return options.workloads;
  const isUsual = ({ id }: Workload, { semantics, runtime }: Profile): boolean =>
    semantics === "pool"
      ? familyOf(id) === "loan"
      : HOT_PATHS.includes(id) || (runtime === CPP && familyOf(id) === "boost");
  return workloads.filter((workload) => profiles.some((profile) => isUsual(workload, profile)));
}

function validateOptions(options: BenchmarkOptions): void {
  const {
    mode,
    engine = "deno",
    timer,
    knownFailures = [],
    rounds = 2,
    timeScale = 1,
    threshold = 0,
  } = options;
  const choices: [string, string | undefined, readonly string[]][] = [
    ["mode", mode, ["quick", "default", "full"]],
    ["engine", engine, ENGINES],
    ["timer", timer, ["clock", "mitata"]],
    ...knownFailures.map(({ id }): typeof choices[number] => ["scenario", id, RULE_IDS]),
  ];
  for (const [what, given, valid] of choices) {
    if (given !== undefined && !valid.includes(given)) {
      throw new UsageError(unknownChoice(what, given, valid));
    }
  }
  if (!Number.isInteger(rounds) || rounds < 2) {
    throw new UsageError("rounds must be a whole number from 2");
  }
  if (options.minutes !== undefined && (!(options.minutes > 0) || options.rounds !== undefined)) {
    throw new UsageError("--minutes takes a positive number, and does not go with --rounds");
  }
  if (!(timeScale > 0 && timeScale < Infinity)) {
    throw new UsageError("timeScale must be a positive number");
  }
  if (!(threshold >= 0)) throw new UsageError("threshold must be a percentage from 0");
  if (options.against === undefined) {
    if (options.threshold !== undefined) throw new UsageError("--threshold needs --against");
  } else if (options.implementations?.length !== 1) {
    throw new UsageError("--against compares two versions of one plug-in: name exactly one module");
  }
  if (options.claims && options.implementations?.length) {
    throw new UsageError("--claims picks the designs itself, so name none");
  }
  if (timer === "mitata" && (options.native || options.implementations?.some(isCpp))) {
    throw new UsageError("mitata cannot time native programs: leave out --timer or --native");
  }
  if (timer === "mitata" && engine !== "deno") {
    throw new UsageError(
      `mitata's own garbage distorts the times on ${engine}: leave out --timer or --engine`,
    );
  }
}

export function resolveOptions(options: BenchmarkOptions, scratch: string): ResolvedOptions {
  validateOptions(options);
  const { implementations: named = [], workloads: asked = [], mode = "default", rounds, against } =
    options;
  const { claims = false } = options;
  const chosen = chosenWorkloads(asked, mode === "full")
    .filter(({ id }) => !claims || isKeptForClaims(id));
  if (chosen.length === 0) {
    throw new UsageError(`no verdict rests on ${asked.join(" or ")}: leave out --claims`);
  }
  const everyone = mode === "full"
    ? Object.keys({ ...designs, ...peers, ...variants })
    : Object.keys(designs).filter((name) => asked.length > 0 || !SPECIALISTS.includes(name));
  // With no names, whoever has no part in the chosen workloads is not even checked.
  const needed = everyone.filter((name) => chosen.some(({ only }) => only?.includes(name) ?? true));
  const usual = SCHEDULES[against !== undefined && mode === "default" ? "against" : mode];
  const schedule = options.minutes ? { ...usual, budgetMs: 60_000 * options.minutes } : usual;
  return {
    mode,
    scratch,
    against,
    type: options.type,
    weak: options.weak,
    base: options.base,
    schedule: rounds ? { ...schedule, min: rounds, max: rounds } : schedule,
    implementations: named.length > 0
      ? named.filter((name) => !Object.values(BASELINES).includes(name))
      : needed,
    workloads: chosen,
    usualWorkloads: asked.length === 0 && mode !== "full",
    threads: named.length === 0 || (asked.length > 0 && !named.every(isCpp)),
    seed: options.seed ?? crypto.getRandomValues(new Uint32Array(1))[0]!,
    native: options.native ?? false,
    claims,
    engine: options.engine ?? "deno",
    timer: options.timer ?? "clock",
    threshold: options.threshold ?? DEFAULT_THRESHOLD,
    knownFailures: options.knownFailures ?? [],
    grants: options.grants ?? [],
    timeScale: options.timeScale ?? 1,
    cwd: options.cwd ?? Deno.cwd(),
    onNote: options.onNote ?? (() => {}),
    onProgress: options.onProgress ?? (() => {}),
  };
}

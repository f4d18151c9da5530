import { isKeptForClaims } from "./analysis/evidence.ts";
import { ENGINES } from "./engine.ts";
import { type Schedule, SCHEDULES } from "./scheduler/schedule.ts";
import type { Workload } from "./workload.ts";
import { familyOf, FOR_FAQ, HOT_PATHS, isNamedIn } from "./workloads/ids.ts";
import { isWorkloadModule } from "./user_workloads.ts";
import { workloads } from "./workloads/mod.ts";
import { mayBeKnown, RULE_IDS } from "../conformance/kinds/rules.ts";
import { unknownChoice } from "../conformance/loading/nearest.ts";
import { BASELINES, designs, peers, SPECIALISTS, variants } from "../impls/registry.ts";
import type { Profile } from "../conformance/verdict/profile.ts";
import type { BenchmarkOptions, HeaderOptions } from "./options.ts";
import { kindOf } from "../conformance/kinds/kinds.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { flagValues } from "../conformance/kinds/flags.ts";
import type { LoadOptions, Peers } from "../conformance/kinds/kind.ts";
import { kindOfSource } from "../conformance/kinds/kinds.ts";

export const FAMILIES: string[] = [...new Set(workloads.map(({ id }) => familyOf(id)))];

export const DEFAULT_THRESHOLD = 5;

type Defaulted = Omit<
  BenchmarkOptions,
  "workloads" | "rounds" | "minutes" | "against" | "jobs" | keyof HeaderOptions
>;

/** The options, checked and with their defaults. */
export interface ResolvedOptions extends Readonly<Required<Defaulted>>, LoadOptions {
  readonly schedule: Schedule;
  readonly workloads: readonly Workload[];
  /** The paths of the user's own workloads. */
  readonly workloadModules: readonly string[];
  readonly against?: string;
  readonly peers: Peers;
  /** Whether the user named the implementations. */
  readonly areNamed: boolean;
  /** Whether the thread designs take part. */
  readonly threads: boolean;
  /** Whether, beyond the hot paths, only the cells that a verdict rests on are timed. */
  readonly onlyEvidence: boolean;
  /** Set if the choice of workloads was left to the kinds of implementation. */
  readonly usualWorkloads: boolean;
}

function isNative(name: string): boolean {
  return kindOfSource(name).timedPrograms !== undefined;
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
export function workloadsFor(
  profiles: readonly Profile[],
  options: Pick<ResolvedOptions, "workloads" | "usualWorkloads">,
): readonly Workload[] {
  if (!options.usualWorkloads || profiles.length === 0) return options.workloads;
  const usual = profiles.flatMap((profile) => kindOf(profile).usualWorkloads);
  return workloads.filter((workload) => isNamedIn(usual, workload));
}

function validateOptions(options: BenchmarkOptions): void {
  const {
    mode,
    engine,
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
    ["scenario", knownFailures.find(({ id }) => !mayBeKnown(id))?.id, RULE_IDS],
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
  if (timer === "mitata" && (options.native || options.implementations?.some(isNative))) {
    throw new UsageError("mitata cannot time native programs: leave out --timer or --native");
  }
  if (timer === "mitata" && engine !== undefined && engine !== "deno") {
    throw new UsageError(
      `mitata's own garbage distorts the times on ${engine}: leave out --timer or --engine`,
    );
  }
}

export function resolveOptions(options: BenchmarkOptions, scratch: string): ResolvedOptions {
  validateOptions(options);
  const { implementations: named = [], mode = "default", claims = false, rounds, against } =
    options;
  const { workloads: given = [] } = options;
  const judgesFaq = named.length === 0 && given.length === 0 && mode === "default";
  const asked = judgesFaq ? [...HOT_PATHS, ...FOR_FAQ.workloads] : given;
  const [workloadModules, ids] = [
    asked.filter(isWorkloadModule),
    asked.filter((name) => !isWorkloadModule(name)),
  ];
  const chosen = (ids.length === 0 && asked.length > 0 ? [] : chosenWorkloads(ids, mode === "full"))
    .filter(({ id }) => !claims || isKeptForClaims(id));
  if (claims && (chosen.length === 0 || workloadModules.length > 0)) {
    throw new UsageError(`no verdict rests on ${asked.join(" or ")}: leave out --claims`);
  }
  const everyone = mode === "full" ? Object.keys({ ...designs, ...peers, ...variants }) : [
    ...Object.keys(designs).filter((name) => given.length > 0 || !SPECIALISTS.includes(name)),
    ...judgesFaq ? FOR_FAQ.variants : [],
  ];
  // With no names, whoever has no part in the chosen workloads is not even checked.
  const needed = everyone.filter((name) =>
    workloadModules.length > 0 || chosen.some(({ only }) => only?.includes(name) ?? true)
  );
  const usual = SCHEDULES[against !== undefined && mode === "default" ? "against" : mode];
  const schedule = options.minutes ? { ...usual, budgetMs: 60_000 * options.minutes } : usual;
  return {
    mode,
    scratch,
    against,
    jobs: options.jobs,
    flags: flagValues((_, { option }) => Reflect.get(options, option)),
    peers: options.native ? "all" : against === undefined ? "usual" : "baseline",
    schedule: rounds ? { ...schedule, min: rounds, max: rounds } : schedule,
    implementations: named.length > 0
      ? named.filter((name) => !Object.values(BASELINES).includes(name))
      : needed,
    workloads: chosen,
    workloadModules,
    areNamed: named.length > 0,
    usualWorkloads: asked.length === 0 && mode !== "full",
    threads: named.length === 0 || (asked.length > 0 && !named.every(isNative)),
    seed: options.seed ?? crypto.getRandomValues(new Uint32Array(1))[0]!,
    native: options.native ?? false,
    claims,
    onlyEvidence: claims || judgesFaq,
    engine: options.engine ?? (options.timer === "mitata" ? "deno" : "deno-stock"),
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

import { scenarios } from "../scenarios/mod.ts";
import type { Scenario } from "../scenarios/scenario.ts";
import { BETWEEN_CALLS, GENERATED, type Outcome, outcomeOf, type Verdict } from "./outcome.ts";
import { isBinding, skipReason } from "./profile.ts";
import { search, type SearchOptions } from "./programs/search.ts";
import { Allowance, type Fault, Session } from "./session.ts";
import type { Subject } from "./subject.ts";

/** Every id in a matrix, in order. */
export const CHECK_IDS: readonly string[] = [
  BETWEEN_CALLS.id,
  ...scenarios.map(({ id }) => id),
  GENERATED.id,
];

export interface CheckOptions {
  /** The ids to run. The default is all. */
  only?: readonly string[];
  /** Without this, no programs are generated. */
  search?: SearchOptions;
  /** Leaves out the hazards that are not promised and, for built-ins, the large scenarios. */
  quick?: boolean;
}

const SMALL_MS = 4000;
const LARGE_MS = 10_000;

function limitMs(scenario: Scenario, binding: boolean): number {
  // An unpromised hazard may well hang, and that must not make a conforming check slow.
  if (!binding) return scenario.large ? 4000 : 1000;
  return scenario.large ? LARGE_MS : SMALL_MS;
}

/** Running out of time fails by itself, so that a check that was cut short never passes. */
function notRun({ id, title, source }: Omit<Scenario, "run">, allowance: Allowance): Outcome {
  if (allowance.leftMs > 0) {
    return { id, status: "skipped", reason: "not run, because earlier scenarios hung or crashed" };
  }
  const breach = {
    expected: "the whole check to end in time",
    happened: "no time was left for this",
  };
  return { id, title, source, status: "fail", ...breach };
}

function breachOf(
  fault: Fault | undefined,
  allowance: Allowance,
  binding = true,
): Fault | undefined {
  if (fault?.crashedAfterMs !== undefined && binding) allowance.chargeCrash(fault.crashedAfterMs);
  return fault && { expected: fault.expected, happened: fault.happened };
}

async function runOne(scenario: Scenario, session: Session, quick = false): Promise<Outcome> {
  const { subject: { profile, role }, allowance } = session;
  const binding = isBinding(scenario, profile);
  const leftOut = quick && (!binding || (scenario.large && role !== "plug-in"));
  const reason = skipReason(scenario, profile) ?? (leftOut ? "left out of a quick run" : undefined);
  if (reason !== undefined) return { id: scenario.id, status: "skipped", reason };
  if (allowance.exhausted) return notRun(scenario, allowance);
  const fault = await session.ask({ do: "scenario", id: scenario.id }, limitMs(scenario, binding));
  // A hazard or a failure may have corrupted the implementation.
  if (fault || scenario.hazard) await session.reset();
  return outcomeOf(scenario, profile, breachOf(fault, allowance, binding));
}

async function runGenerated(session: Session, options: SearchOptions): Promise<Outcome> {
  const { subject } = session;
  if (session.allowance.exhausted) return notRun(GENERATED, session.allowance);
  await session.reset();
  return await search(subject.profile, {
    importLine: subject.importLine,
    reset: () => session.reset(),
    async run(lines) {
      const fault = await session.ask({ do: "program", lines }, SMALL_MS);
      return fault && { ...fault, costly: (fault.crashedAfterMs ?? 0) > 1000 };
    },
  }, options);
}

/** Runs the suite on `subject` in child processes. Returns whatever the implementation does. */
export async function check(subject: Subject, options: CheckOptions = {}): Promise<Verdict> {
  const wanted = (id: string): boolean => options.only?.includes(id) ?? true;
  const allowance = new Allowance(options.search?.runs);
  await using main = new Session(subject, allowance);
  await using hazardous = new Session(subject, allowance, 2048);
  const outcomes: Outcome[] = [];

  let idle: Fault | undefined;
  const settle = async (): Promise<void> => {
    if (subject.role !== "plug-in" || idle || allowance.exhausted) return;
    idle = breachOf(await main.ask({ do: "finish" }, SMALL_MS), allowance);
  };
  const runAll = async (session: Session, hazards: boolean): Promise<void> => {
    for (const scenario of scenarios) {
      if (wanted(scenario.id) && !!scenario.hazard === hazards) {
        outcomes.push(await runOne(scenario, session, options.quick));
      }
    }
  };
  const runRules = async (): Promise<void> => {
    await runAll(main, false);
    await settle();
    if (options.search && wanted(GENERATED.id)) {
      outcomes.push(await runGenerated(main, options.search));
    }
  };
  await Promise.all([runRules(), runAll(hazardous, true)]);
  await main.reset();

  if (idle) outcomes.push({ ...BETWEEN_CALLS, status: "fail", ...idle });
  else if (subject.role === "plug-in" && wanted(BETWEEN_CALLS.id)) {
    outcomes.push(
      allowance.exhausted
        ? notRun(BETWEEN_CALLS, allowance)
        : { id: BETWEEN_CALLS.id, status: "pass" },
    );
  }
  outcomes.sort((a, b) => CHECK_IDS.indexOf(a.id) - CHECK_IDS.indexOf(b.id));
  const conforms = outcomes.every(({ status }) => status !== "fail");
  const printed = main.printed ?? hazardous.printed;
  return { ...subject.profile, conforms, scenarios: outcomes, printed };
}

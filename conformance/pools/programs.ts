/** Generated schedules for a pool: what its callers do, and when and how each of its own calls settles. */
import { type PoolContext, PoolMonitor } from "./monitor.ts";
import type { PoolSettings } from "../../impls/contract.ts";
import { skippedTime, timeToTimers } from "../../sandbox/fake_clock.ts";
import { SETTING_NAMES, SETTINGS } from "./operations.ts";
import type { Call } from "./resources.ts";
import type { Profile } from "../verdict/profile.ts";
import { type Choice, pick, type ProgramStep, weighted } from "../programs/step.ts";

/** The kinds of step, each repeated by its weight. The simplest come first. */
export function poolKinds({ operations }: Profile): string[] {
  return [
    ...[
      ...weighted(7, "acquire"),
      ...weighted(6, "release"),
      ...weighted(9, "finish"),
      ...weighted(4, "fail"),
    ],
    ...operations.includes("discard") ? weighted(2, "discard") : [],
    ...operations.includes("acquireOrAbort") ? weighted(3, "abort") : [],
    ...["finishAll", "finishAll", "wait", "close"],
  ];
}

/** The steps that a pool with settings gets as well. */
export const TIMED_KINDS: string[] = [
  ...weighted(5, "pass"),
  ...weighted(4, "timer"),
  "rest",
  "traffic",
  "warmUp",
  "warmUp",
];

/** The bits of `mask` say which settings there are, among those that the pool honours. */
function settingsOf(
  [, mask, variant]: Choice,
  max: number,
  honours: readonly string[],
): PoolSettings {
  // A caller may give up before an idle resource expires, or after.
  const all = {
    ...SETTINGS,
    min: 1 + (variant >> 1) % max,
    acquireTimeout: SETTINGS.acquireTimeout * (variant % 2 ? 3 : 1),
  };
  return Object.fromEntries(
    SETTING_NAMES.filter((name, bit) => mask >> bit & 1 && honours.includes(name)).map((
      name,
    ) => [name, all[name]]),
  );
}

/** A program opens a pool, and then picks each step among the callers and the calls that there are. */
export function scheduleOf(
  choices: readonly Choice[],
  honours: readonly string[] = [],
): ProgramStep[] {
  const [, size = 0] = choices.find(([kind]) => kind === "open") ?? [];
  const settings = choices.filter(([kind]) => kind === "settings").map((choice) =>
    settingsOf(choice, size + 1, honours)
  );
  const picks = choices.filter(([kind]) => kind !== "open" && kind !== "settings");
  return [
    ["open", size + 1, ...settings],
    ...picks.map((choice): ProgramStep => ["pick", ...choice]),
  ];
}

const WAITING = [
  "run",
  "ticks",
  "wait",
  "finishAll",
  "pass",
  "passUntil",
  "passBusily",
  "traffic",
  "warmUp",
];
/** Pools give up on a call by themselves too: tarn on a destroy after 5 s, and many on the others after 30 s. */
const LONGEST_HELD_MS = { destroy: 4500, create: 15_000, validate: 15_000 };

export function printSchedule(steps: readonly ProgramStep[]): string[] {
  const lines = steps.map(([type, ...args]) => {
    const list = args.map((value) =>
      JSON.stringify(value).replace(/"(\w+)":/g, " $1: ").replace(/(?<=\d)}$/, " }")
    ).join(", ");
    if (type === "open") return `const monitor = yield openPool(${list});`;
    const time = ["pass", "passBusily", "traffic"].includes(type)
      ? ` // ${(args.at(-1) as number) / 1000} s go by`
      : "";
    return `${WAITING.includes(type) ? "yield " : ""}monitor.${type}(${list});${time}`;
  });
  return [...lines, "yield monitor.end();"];
}

type MonitorCall = [method: keyof PoolMonitor, ...args: (string | number)[]];

/** Published pools differ when these meet in one turn of the event loop, so the hazards have those cases. */
const RACES = [["abort", "end of validate"], ["close", "failed destroy"]];

function raceEventOf([method, call]: MonitorCall): string {
  if (method === "invalidate" || call === "validate") return "end of validate";
  return method === "fail" && call === "destroy" ? "failed destroy" : method;
}

/** The step that a choice stands for just now, among the callers and the calls that there are. */
function stepFor(
  pool: PoolMonitor,
  [kind, first]: Choice,
  newName: () => string,
): MonitorCall | undefined {
  const { pending } = pool.resources;
  const held = pick(pending, first);
  const place = (call: Call): number => pending.filter((each) => each.call === call).indexOf(held);
  switch (kind) {
    case "acquire":
      return [pool.offersAbort && first % 3 > 0 ? "acquireOrAbort" : "acquire", newName()];
    case "release":
    case "discard":
    case "abort": {
      const name = pick(pool.having(kind === "abort" && first < 10 ? "waiting" : "served"), first);
      return name === undefined ? undefined : [kind, name];
    }
    case "finish":
    case "fail":
      if (held === undefined) return undefined;
      // The scenarios have the destroys that fail during a close: one as a rule, and one as a hazard.
      if (pool.isClosing && held.call === "destroy") return ["finish", "destroy", place("destroy")];
      return kind === "fail" && held.call === "validate" && first % 3 < 2
        ? ["invalidate", place(held.call)]
        : [kind, held.call, place(held.call)];
    case "wait":
      return ["wait", first < 8 ? 10 : 120];
    case "pass":
    case "timer": {
      const ms = kind === "timer"
        ? Math.min(Math.ceil(timeToTimers()[0] ?? 0), 4500)
        : [400, 900, 1100, 2100][first % 4]!;
      const isTooLong = pool.resources.awaited().some(({ call, since }) =>
        skippedTime() + ms - since > LONGEST_HELD_MS[call]
      );
      return isTooLong ? ["finishAll"] : ["pass", ms];
    }
    case "rest":
      return ["passBusily", first < 8 ? 2500 : 22_000];
    case "traffic":
      return ["traffic", 1 + first % pool.max, first < 6 ? 3000 : 22_000];
    default:
      return [kind as "finishAll" | "warmUp" | "close"];
  }
}

/** Runs a program. Which callers have been served depends on the pool, so a pick is resolved as it comes. */
export async function runSchedule(
  context: PoolContext,
  [open, ...steps]: readonly ProgramStep[],
  taken: ProgramStep[],
): Promise<void> {
  taken.push(open!);
  const pool = await PoolMonitor.open(
    context,
    open![1] as number,
    open![2] as PoolSettings | undefined,
  );
  let callers = 0;
  const thisTurn = new Set<string>();
  const take = (step: MonitorCall): unknown => {
    const [method, ...args] = step;
    if (WAITING.includes(method) && method !== "ticks") thisTurn.clear();
    taken.push(step);
    return (pool[method] as (...args: unknown[]) => unknown).apply(pool, args);
  };
  for (const [type, ...args] of steps) {
    if (type !== "pick") {
      const result = take([type, ...args] as MonitorCall);
      if (result instanceof Promise) await result;
      continue;
    }
    const [, first, gap] = args as Choice;
    const step = stepFor(pool, args as Choice, () => `caller ${++callers}`);
    if (step === undefined) continue;
    const event = raceEventOf(step);
    const races = RACES.some((pair) =>
      pair.includes(event) && pair.some((other) => other !== event && thisTurn.has(other))
    );
    if (races) await take(["run"]);
    thisTurn.add(event);
    const result = take(step);
    // Mostly the pool gets the time to react. Otherwise the next step lands at once, or a few microtasks on.
    if (result instanceof Promise) await result;
    else if (gap < 7) await take(["run"]);
    else if (gap < 10) await take(["ticks", 2 * (gap - 7) + first % 2 + 1]);
  }
  await pool.end();
}

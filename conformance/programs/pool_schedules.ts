/** Generated schedules for a pool: what its callers do, and when and how each of its own calls settles. */
import type { Ledger } from "../../scenarios/support/ledger.ts";
import { PoolMonitor } from "../../scenarios/support/pool_monitor.ts";
import type { Call } from "../../scenarios/support/pool_resources.ts";
import type { Profile } from "../profile.ts";
import { type Choice, type Line, pick } from "./step.ts";

/** The kinds of step, each repeated by its weight. The simplest come first. */
export function poolKinds({ operations }: Profile): string[] {
  const times = (count: number, kind: string): string[] => Array(count).fill(kind);
  return [
    ...[...times(7, "acquire"), ...times(6, "release"), ...times(9, "finish"), ...times(4, "fail")],
    ...operations.includes("discard") ? times(2, "discard") : [],
    ...operations.includes("acquireOrAbort") ? times(3, "abort") : [],
    ...["finishAll", "finishAll", "wait", "close"],
  ];
}

export function poolLines(max: number, choices: readonly Choice[]): Line[] {
  return [{ code: `yield explorePool(${max}, ${JSON.stringify(choices)});` }];
}

type Step = [method: keyof PoolMonitor, ...args: (string | number)[]];

/** Published pools differ when these meet in one turn of the event loop, so the hazards have those cases. */
const RACES = [["abort", "end of validate"], ["close", "failed destroy"]];

function raceEventOf([method, call]: Step): string {
  if (method === "invalidate" || call === "validate") return "end of validate";
  return method === "fail" && call === "destroy" ? "failed destroy" : method;
}

/** The step that a choice stands for just now, among the callers and the calls that there are. */
function stepFor(
  pool: PoolMonitor,
  [kind, first]: Choice,
  newName: () => string,
): Step | undefined {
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
    default:
      return [kind as "finishAll" | "close"];
  }
}

/**
 * Runs a random schedule. Which callers have been served depends on the pool, so each step is picked
 * as it comes. `lines` gets the steps that were taken, as a program that does the same again.
 */
export async function explorePool(
  ledger: Ledger,
  max: number,
  choices: readonly Choice[],
  lines: string[],
): Promise<void> {
  lines.push(`const monitor = yield openPool(${max});`);
  const pool = await PoolMonitor.open(ledger, max);
  let callers = 0;
  const thisTurn = new Set<string>();
  const take = ([method, ...args]: Step): unknown => {
    const waits = ["run", "ticks", "wait", "finishAll"].includes(method);
    if (waits && method !== "ticks") thisTurn.clear();
    lines.push(
      `${waits ? "yield " : ""}monitor.${method}(${
        args.map((value) => JSON.stringify(value)).join(", ")
      });`,
    );
    return (pool[method] as (...args: unknown[]) => unknown).apply(pool, args);
  };
  try {
    for (const choice of choices) {
      const step = stepFor(pool, choice, () => `caller ${++callers}`);
      if (step === undefined) continue;
      const event = raceEventOf(step);
      if (
        RACES.some((pair) =>
          pair.includes(event) && pair.some((other) => other !== event && thisTurn.has(other))
        )
      ) await take(["run"]);
      thisTurn.add(event);
      const result = take(step);
      // Mostly the pool gets the time to react. Otherwise the next step lands at once, or a few microtasks on.
      const gap = choice[2];
      if (result instanceof Promise) await result;
      else if (gap < 7) await take(["run"]);
      else if (gap < 10) await take(["ticks", 2 * (gap - 7) + choice[1] % 2 + 1]);
    }
  } finally {
    lines.push("yield monitor.end();");
  }
  await pool.end();
}

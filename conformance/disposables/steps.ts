/** Turns the steps of a generated program into lines of JavaScript. The check runs those, and `print.ts` prints them. */
import type { ProgramStep } from "../programs/step.ts";
import { Arguments, type Helper, type Reentry, type Spelling } from "./arguments.ts";
import {
  type Description,
  disposerOf,
  disposersOf,
  isDisposer,
  type Method,
} from "./description.ts";
import { suggests } from "./guesses.ts";

const WAITS = [10, 1000, 1000, 5000, 60_000];

/** What a program can do beside calling methods. */
export const EVENTS = ["settle", "elapse", "tick", "emit", "touch", "fail", "abort"] as const;

type Written = { code: string } & Pick<Arguments, "extras" | "uses">;

export type Line =
  | { does: "make" } & Written
  /** After a call that `isLast`, the object may have ended. */
  | { does: "call"; method: string; isLast: boolean } & Written
  | { does: "dispose"; code: string; takesCallback: boolean }
  | { does: "elapse"; ms: number }
  | { does: "fail"; nth: number }
  | { does: "settle" | "tick" | "emit" | "touch" | "abort" };

export const helpersOf = (lines: readonly Line[]): Set<Helper> =>
  new Set(lines.flatMap((line) => "uses" in line ? [...line.uses] : []));

function callOf({ name, isFixture, isSetter }: Method, given: string): string {
  if (isSetter) return `it.${name} = ${given}`;
  if (isFixture) return `fixtures.${name}(${["it", given].filter(Boolean).join(", ")})`;
  return `it${name.startsWith("[") ? "" : "."}${name}(${given})`;
}

const needsNothing = ({ parameters }: Method): boolean =>
  parameters.every(({ isOptional }) => isOptional);

const isLast = (method: Method): boolean => isDisposer(method) || suggests(method.name, "ends");

function eventOf(does: typeof EVENTS[number], choice: number): Line {
  if (does === "elapse") return { does, ms: WAITS[choice % WAITS.length]! };
  return does === "fail" ? { does, nth: 1 + choice % 4 } : { does };
}

/**
 * A step is `["make", …]`, an event, `["dispose", …]`, or the index of a method as text. Its two numbers pick the arguments,
 * and after those come the extras that shrinking has left out.
 */
export function lineOf(
  [kind, ...choices]: ProgramStep,
  { makers, methods }: Pick<Description, "makers" | "methods">,
  spelling: Spelling,
  disposer: Method = disposerOf(methods)!,
): Line {
  const [seed, richness, ...omitted] = choices as [number, number, ...string[]];
  const event = EVENTS.find((each) => each === kind);
  if (event) return eventOf(event, seed);
  const takesCallback = disposer.parameters[0]?.type.is === "function";
  const dispose = callOf(disposer, takesCallback ? spelling.done : "");
  if (kind === "dispose") return { does: kind, code: dispose, takesCallback };

  const plain = methods.filter((each) => !isLast(each) && needsNothing(each));
  const disposing: Reentry = { helper: "disposing", code: dispose };
  const reentries = [
    ...plain.slice(0, 6).flatMap((
      each,
    ) => [{ helper: "calling" as const, code: callOf(each, "") }, disposing]),
    disposing,
  ];
  const given = new Arguments(spelling, reentries, { seed, richness, omitted });
  const { extras, uses } = given;
  if (kind === "make") {
    const maker = makers[seed % makers.length]!;
    const code = `${spelling.calleeOf(maker)}(${given.list(maker.parameters)})`;
    return { does: kind, code, extras, uses };
  }
  const method = methods[Number(kind)]!;
  const code = callOf(method, isDisposer(method) ? "" : given.list(method.parameters));
  return { does: "call", code, extras, uses, method: method.name, isLast: isLast(method) };
}

/** Each program ends with the object disposed. */
export function linesOf(
  steps: readonly ProgramStep[],
  description: Description,
  spelling: Spelling,
): Line[] {
  const isDisposed = steps.some(([kind]) => kind === "dispose");
  const { methods } = description;
  const all = disposersOf(methods);
  const disposer = all[steps.find(([kind]) => kind === "make")![2] as number % all.length]!;
  const lines = [...steps, ...isDisposed ? [] : [["dispose"] as const]].map((step) =>
    lineOf(step, description, spelling, disposer)
  );
  // Beside a `shutdown`, a `close` may mean something else, as a circuit breaker's does.
  const shutdown = disposer.name === "close" &&
    methods.find((each) => suggests(each.name, "shutdown") && needsNothing(each));
  return shutdown
    ? [...lines, { does: "settle" }, {
      does: "dispose",
      code: callOf(shutdown, ""),
      takesCallback: false,
    }]
    : lines;
}

/** What to try in place of a step: a shorter wait, or the same call with one extra fewer. */
export function simplerSteps(step: ProgramStep, description: Description): ProgramStep[] {
  const line = lineOf(step, description, { calleeOf: () => "", done: "", keeps: () => false });
  if (line.does === "elapse") {
    const shorter = [...new Set(WAITS)].filter((ms) => ms < line.ms);
    return [
      ["settle", 0, 0],
      ...shorter.map((ms): ProgramStep => ["elapse", WAITS.indexOf(ms), 0]),
    ];
  }
  return "extras" in line ? line.extras.map((extra): ProgramStep => [...step, extra]) : [];
}

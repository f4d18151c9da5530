/** Turns the steps of a generated program into JavaScript. The check and the stand-alone program run the same lines. */
import type { ProgramStep } from "../programs/step.ts";
import { Arguments, type Surroundings } from "./arguments.ts";
import { type Description, disposerOf, isDisposer, type Method } from "./description.ts";
import { suggests } from "./guesses.ts";

const WAITS = [10, 1000, 1000, 5000, 60_000];

/** What a program can do beside calling methods, each with its code. */
export const EVENTS: Record<string, (first: number) => string> = {
  settle: () => "await settle();",
  elapse: (first) => `await elapse(${WAITS[first % WAITS.length]});`,
  emit: () => "emit();",
  touch: () => "await touch();",
  fail: (first) => `failFileOperation(${1 + first % 4});`,
  abort: () => "abort();",
};

const memberOf = ({ name }: Method): string => name.startsWith("[") ? `it${name}` : `it.${name}`;

/** A step is `["make", …]`, an event, `["dispose", …]`, or the index of a method as text. Its two numbers pick the arguments. */
export function linesOf(
  steps: readonly ProgramStep[],
  { makers, methods }: Description,
  calleeOf: Surroundings["calleeOf"],
): string[] {
  const disposer = disposerOf(methods)!;
  const takesCallback = disposer.parameters[0]?.type.is === "function";
  const dispose = `dispose((${takesCallback ? "done" : ""}) => ${memberOf(disposer)}(${
    takesCallback ? "done" : ""
  }))`;
  const callOf = (method: Method, given: string): string => {
    const code = method.isFixture
      ? `fixtures.${method.name}(${["it", given].filter(Boolean).join(", ")})`
      : `${memberOf(method)}(${given})`;
    return `${
      isDisposer(method) || suggests(method.name, "ends") ? "callLast" : "call"
    }(() => ${code})`;
  };
  const plain = methods.filter((each) =>
    !isDisposer(each) && each.parameters.every(({ isOptional }) => isOptional)
  );
  const around = {
    calleeOf,
    reentries: [...plain.slice(0, 6).flatMap((each) => [callOf(each, ""), dispose]), dispose],
  };
  let [isMade, isDisposed] = [false, false];
  const lines = steps.flatMap(([kind, first, second]) => {
    const [seed, richness] = [first as number, second as number];
    if (Object.hasOwn(EVENTS, kind)) return isMade || kind === "fail" ? EVENTS[kind]!(seed) : [];
    if (isMade === (kind === "make")) return [];
    if (kind === "dispose") return isDisposed = true, `${dispose};`;
    const given = new Arguments(around, seed, richness);
    if (kind !== "make") {
      const method = methods[Number(kind)]!;
      return isDisposed
        ? []
        : `${callOf(method, isDisposer(method) ? "" : given.list(method.parameters))};`;
    }
    const maker = makers[seed % makers.length]!;
    isMade = true;
    return `const it = await make(() => ${calleeOf(maker)}(${given.list(maker.parameters)}));`;
  });
  return isDisposed || !isMade ? lines : [...lines, `${dispose};`];
}

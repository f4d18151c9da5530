/** Cuts a faulty program down to the calls that are needed to show its fault. */
import { noteProgress } from "../../../sandbox/progress.ts";
import { reduce } from "../../programs/reduce.ts";
import {
  CHECKED,
  isConstMember,
  isRead,
  isVariable,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import { CONTENTS } from "../api/pointers/define.ts";
import type { Driver } from "../driver/driver.ts";
import type { Call, Execution, Fault, Program } from "./program.ts";
import { execute, type RunOptions } from "./runner.ts";
import { numberOf } from "./texts.ts";

const MOST_COPIES = 8;

export type Faulty = Execution & { fault: Fault };

export const isFaulty = (execution: Execution): execution is Faulty => !!execution.fault;

/** Runs a program again in a fresh process, with no reads but its own. */
export function replay(driver: Driver, program: Program, options: RunOptions = {}): Execution {
  noteProgress();
  return execute(driver, {
    ...options,
    mayReuse: false,
    skipsElements: false,
    observes: "never",
    // Only a unique pointer must survive a call that destroys the pointer itself.
    selfDestroying: driver.build.copying === "none",
  }, (runner) => runner.replay(program));
}

export const isSameFault = (fault: Fault, like: Fault): boolean =>
  fault.kind === like.kind && fault.symptom === like.symptom &&
  (like.isDoubtful || !fault.isDoubtful);

/** A plain letter, and the text without one of its halves or quarters. */
function shorterTexts(text: string): string[] {
  const without = (parts: number): string[] =>
    Array.from(
      { length: parts },
      (_, part) =>
        text.slice(0, text.length * part / parts) + text.slice(text.length * (part + 1) / parts),
    );
  return ["x", ...without(2), ...without(4)].filter(({ length }) =>
    length > 0 && length < text.length
  );
}

/** The shortest program that is found in `ms` to have the same fault, or `undefined` if a fresh process has none. */
export async function shrink(
  driver: Driver,
  found: Faulty,
  ms: number,
  options: RunOptions = {},
): Promise<Faulty | undefined> {
  const { operations } = driver.build;
  const until = performance.now() + ms;
  const hasTime = (): boolean => performance.now() < until;
  let best = found;
  const isArgument = ({ name }: Call): boolean => {
    const { member, result } = operations[name]!;
    return !!member && !member.hasReceiver && (result?.type ?? CHECKED) !== CHECKED;
  };
  /** Without the arguments of calls that have been left out. The runner ends the others by itself. */
  const pruned = (program: Call[]): Call[] => {
    const used = new Set<number>();
    return program.toReversed().filter((call) => {
      const { parameters } = operations[call.name]!;
      const endsArgument = parameters[0]?.role === "variable" && !parameters[0].type;
      if (endsArgument || isArgument(call) && !used.has(call.result!)) return false;
      for (const [at, each] of parameters.entries()) {
        if (isVariable(each)) used.add(call.operands[at]!);
      }
      return true;
    }).reverse();
  };
  const attempt = (program: Call[]): Call[] | undefined => {
    const execution = replay(driver, program, options);
    if (!isFaulty(execution) || !isSameFault(execution.fault, best.fault)) return undefined;
    best = execution;
    return best.trace.length < program.length ? best.trace : program;
  };
  // A hang takes too long to provoke again and again.
  if (found.isAtLimit) return found;
  let program = attempt(found.trace)!;
  if (!program) return undefined;
  const tryInstead = (fewer: Call[]): boolean => {
    const failing = hasTime() && fewer.length < program.length && attempt(pruned(fewer));
    if (failing) program = failing;
    return !!failing;
  };

  tryInstead(pruned(program));
  // Most calls only look, and usually only the last of those matters.
  const looks = ({ name }: Call): boolean => name !== CONTENTS && isRead(operations[name]!);
  const lastLook = program.findLast(looks);
  tryInstead(program.filter((each) => !looks(each))) ||
    tryInstead(program.filter((each) => !looks(each) || each === lastLook));
  tryInstead(program.filter(({ name, result }) => result || !isConstMember(operations[name]!)));
  // An object mostly has nothing to do with the others. Without its maker, the runner leaves its calls out.
  for (const made of program.filter(({ result }) => result)) {
    tryInstead(program.filter(({ result }) => result !== made.result));
  }
  // All the calls of one operation often go together, which the reducer would find only slowly.
  for (const name of new Set(program.map(({ name }) => name))) {
    tryInstead(program.filter((each) => each.name !== name));
  }
  /** A copy or a move is often no better than its source. One that stays gets the blame, so this is tried even when time is up. */
  const dropCopies = (): void => {
    const copies = program.filter(({ name }) => typeMadeBy(operations[name]!) === CHECKED);
    for (const { name, operands, result } of copies.slice(-MOST_COPIES).reverse()) {
      const source = operands[variablesTakenBy(operations[name]!)[0]!];
      const renamed = (call: Call): Call => ({
        ...call,
        operands: call.operands.map((each, index) =>
          each === result && variablesTakenBy(operations[call.name]!).includes(index)
            ? source!
            : each
        ),
      });
      const endsSource = ({ name, operands }: Call): boolean =>
        operations[name]!.effect === "end" && operands[0] === source;
      const fewer = source &&
        program.filter((each) => each.result !== result && !endsSource(each)).map(renamed);
      program = fewer && attempt(pruned(fewer)) || program;
    }
  };
  dropCopies();

  const simpler = (call: Call): Call[] => [
    ...call.fails ? [{ ...call, fails: undefined }] : [],
    ...call.inside ? [{ ...call, inside: undefined }] : [],
    ...call.repeats
      ? [undefined, call.repeats >> 1].map((repeats) => ({
        ...call,
        repeats: repeats || undefined,
      }))
      : [],
    ...operations[call.name]!.parameters.flatMap(({ role, numbers }, index) => {
      if (role === "text") {
        return shorterTexts(driver.build.texts[call.operands[index]!]!).map((text) => ({
          ...call,
          operands: call.operands.with(index, numberOf(driver.build, text)),
        }));
      }
      const least = role === "element"
        ? 1
        : ["index", "position", "count"].includes(role)
        ? 0
        : numbers?.[0];
      return least === undefined || least === call.operands[index]
        ? []
        : [{ ...call, operands: call.operands.with(index, least) }];
    }),
  ];
  await reduce(program, { attempt: (fewer) => attempt(pruned(fewer)), hasTime, simpler });
  program = best.trace;
  dropCopies();

  // With the arguments declared first, they outlive the objects, and the program needs no `new` and `delete`.
  const { trace } = best;
  if (trace.some(isArgument)) {
    attempt([
      ...trace.filter(isArgument),
      ...trace.filter((each) => !isArgument(each)),
    ]);
  }
  return best;
}

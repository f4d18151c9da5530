import { CannotDecide } from "../../../scenarios/support/violation.ts";
import { CHECKED, typeMadeBy } from "../api/operation.ts";
import { ADOPT } from "../api/pointers/define.ts";
import type { Numbered } from "../driver/build.ts";
import { type Driver, ProgramEnded } from "../driver/driver.ts";
import { REPEATS } from "../oracles/leaks.ts";
import { Generator } from "./generate.ts";
import { MEASURES } from "./program.ts";
import { Random } from "../../programs/random.ts";
import { execute } from "./runner.ts";
import { memberOperations } from "./search.ts";
import { runTrials } from "./trials.ts";

/**
 * Several functions may look like the one that ends an owner. This keeps the first after which a new
 * one leaves nothing behind. The others become ordinary members.
 */
export function chooseEnder(driver: Driver): void {
  const { operations } = driver.build;
  const enders = Object.values(operations).filter(({ member }) => member?.lifetime === "ends");
  if (enders.length === 0) throw new CannotDecide("the function that ends it does not build");
  const choose = (ender: Numbered): void => {
    for (const each of enders) {
      operations[each.name] = each === ender
        ? { ...each, requires: [] }
        : { ...each, member: { ...each.member!, lifetime: undefined } };
    }
  };
  const works = (ender: Numbered): boolean => {
    choose(ender);
    const generator = new Generator(driver, memberOperations(driver), new Random(1), false);
    const makers = generator.caller.operations.filter((each) => typeMadeBy(each) === CHECKED);
    const runs = [...makers, ...makers, ...makers].slice(0, 12).map((each) =>
      generator.callAlone(each)
    )
      .filter(({ trace }) => trace.some(({ name }) => name === ender.name));
    return runs.length > 0 && runs.every(({ fault, discarded }) => !fault && !discarded);
  };
  choose(enders.length > 1 && enders.find(works) || enders[0]!);
}

/** Whether any object of the class holds something that we can see, or `undefined` if none could be made. */
export function holdsSomething(driver: Driver): boolean | undefined {
  const generator = new Generator(driver, memberOperations(driver), new Random(1), true);
  const options = { mayReuse: true, mayBeDoubtful: true, repeats: REPEATS.brief };
  let size: number;
  let isMade = ADOPT in driver.build.operations;
  let holds = false;
  try {
    size = driver.run([{ name: "size", operands: [] }])[0]!;
  } catch (error) {
    throw error instanceof ProgramEnded ? new CannotDecide(error.message) : error;
  }
  runTrials(generator);
  for (let index = 0; index < 60 + 2 * generator.caller.operations.length; index++) {
    const focus = generator.caller.operations[index % generator.caller.operations.length];
    if (!focus) break;
    const { fault, isAtLimit } = execute(driver, options, (runner) => {
      const taken = (): number[] => runner.guarded("the program", () => driver.askAll(MEASURES));
      generator.generate(runner, focus);
      const count = runner.variablesOf(CHECKED).length;
      isMade ||= count > 0;
      const before = taken();
      runner.endAll(CHECKED);
      // Each variable has a heap block of its own.
      holds = taken().some((now, at) =>
        before[at]! - now > (MEASURES[at] === "bytes" ? size * count : 0)
      );
    });
    if (holds || fault) return true;
    if (isAtLimit) generator.caller.retired.add(focus);
  }
  return isMade ? false : undefined;
}

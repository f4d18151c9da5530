import { CannotDecide } from "../../../scenarios/support/violation.ts";
import { CHECKED } from "../api/operation.ts";
import { ADOPT } from "../api/pointers/define.ts";
import { type Driver, ProgramEnded } from "../driver/driver.ts";
import { REPEATS } from "../oracles/leaks.ts";
import { Generator } from "./generate.ts";
import { MEASURES } from "./program.ts";
import { Random } from "./random.ts";
import { execute } from "./runner.ts";
import { memberOperations } from "./search.ts";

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
  generator.findWhatIsTaken();
  for (let index = 0; index < 60 + 2 * generator.operations.length; index++) {
    const focus = generator.operations[index % generator.operations.length];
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
    if (isAtLimit) generator.retired.add(focus);
  }
  return isMade ? false : undefined;
}

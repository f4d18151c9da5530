/** Runs a program that is known to leak, to learn in which call and in which way its first block is lost. driver/losses.h does the watching. */
import { CHECKED } from "../api/operation.ts";
import { LOSSES, Stop, type TracedCall } from "../program/program.ts";
import type { Children } from "./children.ts";
import type { Oracle, Watched } from "./oracle.ts";

export class Losses implements Oracle {
  readonly #calls: TracedCall[] = [];
  readonly #objects = new Set<number>();

  constructor(readonly program: Watched, readonly children: Children) {}

  after(call: TracedCall): void {
    const { variables } = this.program;
    const owners = [...variables.keys()].filter((each) => !this.children.has(each));
    for (const each of owners) if (variables.get(each)!.type === CHECKED) this.#objects.add(each);
    this.program.ask("follow", this.#calls.push(call), ...owners);
  }

  finish(): void {
    const { program, program: { driver } } = this;
    const [nth, how, variable, offset] = program.guarded(
      "the program",
      () => driver.askAll(["first loss"]),
    );
    throw new Stop({
      loss: nth === undefined ? undefined : {
        how: LOSSES[how!]!,
        call: this.#calls[nth - 1]!,
        offset: this.#objects.has(variable!) ? offset : undefined,
        log: driver.log(),
      },
    });
  }
}

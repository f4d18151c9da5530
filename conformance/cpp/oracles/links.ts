/**
 * Watches the objects of other classes that a member is given by pointer or by reference. While the
 * class only borrows one, the call is like any other. Once the two point to each other, they have
 * rules that we do not know, and a second free or a use after free may be our doing. A leak cannot
 * be, since what the argument holds at its end is excused.
 */
import type { Operation } from "../api/operation.ts";
import type { Fault, TracedCall } from "../program/program.ts";
import type { Oracle, Watched } from "./oracle.ts";

export class Links implements Oracle {
  #isLinked = false;
  #isEndingArgument = false;

  constructor(readonly program: Watched) {}

  before(_: TracedCall, { parameters: [first] }: Operation): void {
    // Another class may expect the object that it was given to outlive it.
    this.#isEndingArgument = first?.mode === "consume" && first.type === undefined;
  }

  after({ operands }: TracedCall, { parameters }: Operation): void {
    const { program } = this;
    this.#isEndingArgument = false;
    for (const [index, { mayLink }] of parameters.entries()) {
      if (!mayLink) continue;
      this.#isLinked ||= !!program.ask("linked", operands[0]!, operands[index]!);
    }
  }

  /** Whether an argument could explain the fault. */
  explains({ kind }: Fault): boolean {
    return kind !== "leak" && (this.#isLinked || this.#isEndingArgument);
  }
}

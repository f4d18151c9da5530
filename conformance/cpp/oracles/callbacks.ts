/** Says which calls a callback of ours may make on the object that has called it. */
import { CHECKED, type Operation, overwrites, variablesTakenBy } from "../api/operation.ts";
import { type Call, CALLBACK, type TracedCall } from "../program/program.ts";
import type { Answer, Oracle, Watched } from "./oracle.ts";

export class Callbacks implements Oracle {
  /** The last call that the program has made outside any callback. */
  #outer: { call: Call; operation: Operation } | undefined;
  /** The objects that a member has given a callback to. */
  readonly #listeners = new Set<number>();

  constructor(readonly program: Watched) {}

  mayCallBack({ member }: Operation, receiver: number | undefined): boolean {
    return !!member?.allowsCallingBack && this.#listeners.has(receiver!);
  }

  allows({ during, operands, fails }: Call, operation: Operation): Answer {
    if (during !== CALLBACK) return "yes";
    const { call, operation: outer } = this.#outer!;
    const [receiver] = call.operands;
    if (!this.mayCallBack(outer, receiver) || fails || operation.effect) return "no";
    const { member, result, parameters } = operation;
    if (!member?.hasReceiver) return result?.type === CHECKED ? "no" : "yes";
    const takesAnother = variablesTakenBy(operation).some((at) => at > 0 && !parameters[at]!.child);
    if (operands[0] !== receiver || overwrites(operation) || member.lifetime || takesAnother) {
      return "no";
    }
    return member.allowsCallingBack ? "perhaps" : outer.member!.allowsCallingBack!;
  }

  before(call: TracedCall, operation: Operation): void {
    if (!call.during) this.#outer = { call, operation };
  }

  after({ operands: [receiver] }: TracedCall, { member }: Operation): void {
    // What a wrapper of one function is assigned is its value, and must not be replaced while it runs.
    if (member?.hasReceiver && member.passes.includes("callback") && !member.sequence) {
      this.#listeners.add(receiver!);
    }
  }
}

/**
 * Learns in which order a class wants its members called, from the calls that it refuses by an
 * assert, a crash or an exception. This only steers the generator, and never excuses a fault.
 */
import { isConstMember, type Operation } from "../api/operation.ts";
import type { Execution, TracedCall } from "./program.ts";
import type { Random } from "../../programs/random.ts";

/** How often a call must have been refused before we conclude anything. */
const ENOUGH = 2;

/** A history is the operations that have changed an object, each once. */
interface Seen {
  refusals: number;
  /** The shortest histories after which the call has returned. */
  shortest: string[][];
  /** For each operation in a history: how often the call was then refused, or 0 once it has returned. */
  after: Map<string, number>;
}

export class CallOrder {
  readonly #seen = new Map<string, Seen>();

  constructor(readonly operations: Readonly<Record<string, Operation>>) {}

  #historyOf(variable: number, trace: readonly TracedCall[]): string[] {
    const changes = trace.filter(({ name, operands, threw }) => {
      const operation = this.operations[name]!;
      return operands[0] === variable && operation.member?.hasReceiver && !threw &&
        !isConstMember(operation) && !operation.member.lifetime;
    });
    return [...new Set(changes.map(({ name }) => name))];
  }

  learn({ trace, fault, discarded }: Execution): void {
    for (const [index, call] of fault ? [] : trace.entries()) {
      if (!this.operations[call.name]!.member?.hasReceiver || call.fails) continue;
      const isRefused = call.threw || discarded && index === trace.length - 1;
      const seen = this.#seen.getOrInsert(call.name, {
        refusals: 0,
        shortest: [],
        after: new Map(),
      });
      const least = seen.shortest[0]?.length ?? Infinity;
      // Most members are never refused, and then need no history.
      if (!isRefused && least === 0 && seen.refusals === 0) continue;
      const history = this.#historyOf(call.operands[0]!, trace.slice(0, index));
      if (isRefused) seen.refusals++;
      else if (history.length < least) seen.shortest = [history];
      else if (
        history.length === least && !seen.shortest.some((each) => `${each}` === `${history}`)
      ) {
        seen.shortest.push(history);
      }
      for (const each of history) {
        const count = seen.after.get(each);
        seen.after.set(each, isRefused && count !== 0 ? (count ?? 0) + 1 : 0);
      }
    }
  }

  /** Whether the operation has only ever been refused after something that has been done to this object. */
  forbids({ name }: Operation, receiver: number, trace: readonly TracedCall[]): boolean {
    const { shortest = [], after, refusals = 0 } = this.#seen.get(name) ?? {};
    return shortest.length > 0 && refusals >= ENOUGH &&
      this.#historyOf(receiver, trace).some((each) => after!.get(each)! >= ENOUGH);
  }

  /** The operations that seem to be needed first. It is `undefined` if the call has never returned, so that we cannot tell. */
  missingFor(
    { name }: Operation,
    receiver: number,
    trace: readonly TracedCall[],
    random: Random,
  ): Operation[] | undefined {
    const { shortest = [], refusals = 0 } = this.#seen.get(name) ?? {};
    if (refusals === 0) return [];
    if (shortest.length === 0) return undefined;
    const history = this.#historyOf(receiver, trace);
    const missing = shortest.map((each) => each.filter((other) => !history.includes(other)));
    return missing.some(({ length }) => length === 0)
      ? []
      : random.pick(missing)!.slice(0, 3).map((each) => this.operations[each]!);
  }
}

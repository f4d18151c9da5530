import { throwAll } from "../../impls/errors.ts";
import { attempt } from "../../scenarios/support/violation.ts";
import { checkedPool } from "../../scenarios/object_pools.ts";
import type { Context } from "../../scenarios/support/scenario.ts";
import { fields } from "../../scenarios/slices.ts";
import type { Action, Steps } from "../../scenarios/support/steps.ts";
import { end, type Tracked } from "../../scenarios/support/tracked.ts";
import { OverlappingCalls } from "./overlapping_calls.ts";

/** The names that a generated program may use. */
export const HELPER_NAMES = [
  ...["impl", "ledger", "overlap", "resource", "onDispose", "deleter", "key", "probe"],
  ...["expectEvents", "expect", "attempt", "pool", "element", "fields"],
] as const;

const count = (events: string[], event: string): number =>
  events.filter((each) => each === event).length;

export function helpersFor(context: Context): Record<typeof HELPER_NAMES[number], unknown> {
  const { impl, ledger } = context;
  const log: string[] = [];
  const actions = new Map<Tracked, Action[]>();
  const deleted = new Set<Tracked>();
  const prefix = ledger.key();
  const overlap = new OverlappingCalls(context);

  function resource(name: string): Tracked {
    const made: Tracked = ledger.resource(name, {
      *onDispose(): Steps<void> {
        log.push(`${name} ${deleted.has(made) ? "deleted" : "disposed"}`);
        const errors: unknown[] = [];
        for (const action of actions.get(made) ?? []) {
          const outcome = (yield attempt(action)) as { thrown: unknown } | undefined;
          if (outcome) errors.push(outcome.thrown);
        }
        throwAll(errors);
      },
    });
    return made;
  }

  return {
    impl,
    ledger,
    overlap,
    resource,
    onDispose: (of: Tracked, ...more: Action[]) =>
      actions.set(of, [...actions.get(of) ?? [], ...more]),
    deleter: (of: Tracked) => (deleted.add(of), end(of)),
    key: (name: string) => `${prefix}/${name}`,
    /** An action that locks `weak` and lets go. With a name, it logs what it found. */
    probe: (weak: unknown, name?: string) =>
      function* (): Steps<void> {
        const owner = yield impl.weak.lock(weak);
        if (name) log.push(`${name} ${owner === undefined ? "expired" : "locked"}`);
        if (owner !== undefined) yield impl.release(owner);
      },
    /** Each event reads as `r1 disposed`. */
    expectEvents(...expected: string[]): void {
      const [missing, extra] = [[expected, log], [log, expected]].map(([some, others]) =>
        some!.find((event) => count(some!, event) > count(others!, event))?.split(" ")
      );
      const [name, state] = missing ?? extra ?? [];
      if (name === undefined) return;
      if (!missing) ledger.fail(`${name} not to be ${state} yet`, "it was", "early-dispose");
      const instead = log.find((event) => event.startsWith(`${name} `) && !expected.includes(event))
        ?.split(" ")[1];
      ledger.fail(
        `${name} to be ${state}`,
        `it was ${instead ?? "not"}`,
        !instead ? "leak" : /^d/.test(instead) ? "wrong-deleter" : "wrong-lock",
      );
    },
    expect: ledger.expectEqual.bind(ledger),
    attempt,
    pool: (name: string) => checkedPool(context, name),
    element: (payload: number) => Object.assign(ledger.resource("an element"), { payload }),
    fields,
  };
}

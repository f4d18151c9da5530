import type { ResourcePool } from "../impls/contract.ts";
import { attempt } from "./support/violation.ts";
import { ALL, type Context, PAST_20_BITS, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import type { Tracked } from "./support/tracked.ts";

const pool = { source: sources.go, semantics: ALL, requires: ["createPool"] } as const;

/** A pool whose `get` is checked: the object is its own, alive and blank. It is then marked as lent. */
export function checkedPool(
  { impl, ledger }: Pick<Context, "impl" | "ledger">,
  name: string,
  hooks: { make?(): void; reset?(): void } = {},
): ResourcePool {
  const own = `an object of ${name}`;
  const [BLANK, LENT, RETURNED] = [0, 1, 7];
  const inner = impl.createPool(() => (hooks.make?.(), ledger.resource(own)), (object) => {
    if ((object as Tracked).name !== own) {
      ledger.note(`${name} to reset its own objects`, "it reset another's", "wrong-resource");
    }
    hooks.reset?.();
    (object as Tracked).payload = BLANK;
  });
  return {
    get() {
      ledger.calls.beforeCall();
      const object = inner.get() as Tracked;
      if (object?.name !== own) {
        ledger.fail(`${name} to lend ${own}`, `it lent ${object?.name}`, "wrong-resource");
      }
      if (object.payload === LENT) {
        ledger.fail("two takers to get two objects", "they got the same one", "lent-twice");
      }
      ledger.expectEqual("the field of a recycled object", object.payload, BLANK);
      ledger.expectAlive(object);
      return Object.assign(object, { payload: LENT });
    },
    put(object) {
      ledger.calls.beforeCall();
      ledger.expectEqual("the field of a lent object", (object as Tracked).payload, LENT);
      inner.put(Object.assign(object, { payload: RETURNED }));
    },
  };
}

/** Takes `count` objects, and puts them back. */
function cycle(pool: ResourcePool, count: number): void {
  for (const object of Array.from({ length: count }, () => pool.get())) pool.put(object);
}

export const objectPools: Scenario[] = [{
  ...pool,
  id: "recycled-object-is-blank",
  title: "A recycled object comes back blank, and to one taker at a time",
  run(context) {
    const pool = checkedPool(context, "the pool");
    for (const count of [1, 2, 5, 1, 5]) cycle(pool, count);
  },
}, {
  ...pool,
  id: "pools-stay-apart",
  title: "Each of two pools makes, blanks and lends its own objects only",
  run(context) {
    const both = [checkedPool(context, "the first pool"), checkedPool(context, "the second pool")];
    for (const count of [1, 3, 2]) for (const pool of both) cycle(pool, count);
  },
}, {
  ...pool,
  id: "pool-callbacks",
  title: "A pool lends nothing dirty or twice after its make or reset has thrown, or has used it",
  run(context) {
    for (const hook of ["make", "reset"]) {
      for (const throws of [true, false]) {
        let armed = false;
        const pool = checkedPool(context, "the pool", {
          [hook]() {
            if (!armed) return;
            armed = false;
            if (throws) throw new Error(`${hook} failed`);
            cycle(pool, 2);
          },
        });
        cycle(pool, 3);
        armed = true;
        attempt(() => cycle(pool, 6));
        armed = false;
        cycle(pool, 12);
      }
    }
  },
}, {
  ...pool,
  id: "large-pool",
  title: "A pool takes back a great many objects, and lends each of them blank and once",
  upTo: PAST_20_BITS,
  run(context) {
    const pool = checkedPool(context, "the pool");
    cycle(pool, context.size);
    cycle(pool, context.size);
  },
}];

// The pool behind Effect's SQL clients. A loan lasts as long as the scope that it was taken in.
import { Effect, Exit, Pool, Scope } from "effect";
import { inNewScope } from "./effect.js";

const close = (scope) => Effect.runPromise(Scope.close(scope, Exit.void));

export default {
  name: "effect-pool",
  semantics: "pool",
  open({ max, create, destroy }) {
    const acquire = Effect.acquireRelease(
      Effect.tryPromise(create),
      (resource) => Effect.promise(() => destroy(resource).catch(() => {})),
    );
    const { scope, result: pool } = inNewScope(
      Pool.makeWithTTL({ acquire, min: 0, max, timeToLive: "1 hour" }),
    );
    const loans = new WeakMap();
    return {
      acquire() {
        const loan = inNewScope(Pool.get(pool), Effect.runPromise);
        return loan.result.then((resource) => (loans.set(resource, loan.scope), resource));
      },
      release: (resource) => close(loans.get(resource)),
      close: () => close(scope),
    };
  },
};

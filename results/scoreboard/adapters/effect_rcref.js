import { Effect, Exit, RcRef, Scope } from "effect";
import { inNewScope } from "./effect.js";

const share = (ref) => ({ ref, ...inNewScope(RcRef.get(ref)) });

/** `dispose` gives the effect that frees a resource, and `run` runs the closing of a scope. */
export function rcRef(dispose, run) {
  return {
    semantics: "shared",
    // Closing a scope that is closed does nothing.
    guarantees: ["double-release"],
    adopt(resource) {
      const acquire = Effect.acquireRelease(Effect.succeed(resource), dispose);
      return share(inNewScope(RcRef.make({ acquire })).result);
    },
    get: (handle) => handle.result,
    copy: (handle) => share(handle.ref),
    release: (handle) => run(Scope.close(handle.scope, Exit.void)),
  };
}

export default {
  name: "effect-rcref",
  ...rcRef((resource) => Effect.sync(() => resource[Symbol.dispose]()), Effect.runSync),
};

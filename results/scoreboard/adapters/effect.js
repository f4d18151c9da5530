// In Effect, a share lasts as long as the scope that it was taken in.
import { Effect, Scope } from "effect";

export function inNewScope(effect, run = Effect.runSync) {
  const scope = Scope.makeUnsafe();
  return { scope, result: run(Scope.provide(effect, scope)) };
}

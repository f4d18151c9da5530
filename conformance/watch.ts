import type { AnyImplementation } from "../impls/contract.ts";
import { Mismatch } from "../scenarios/ledger.ts";
import { OPERATIONS } from "./shape.ts";

/** The operations that must return a handle. */
const MAKERS = new Set([
  "adopt",
  "copy",
  "move",
  "assign",
  "adoptWith",
  "alias",
  "weak.lockOrThrow",
  "fromUnique.share",
  "precounted.attach",
]);

type Methods = Record<string, (...args: unknown[]) => unknown>;

function watchMethod(owner: Methods, key: string, label: string): Methods[string] {
  const makesHandle = MAKERS.has(label);
  return (...args) => {
    const result = owner[key]!(...args);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new Mismatch(`${label} to finish before it returns`, "it returned a promise");
    }
    if (makesHandle && result === undefined) {
      throw new Mismatch(`${label} to return a handle`, "it returned undefined");
    }
    return result;
  };
}

/** `impl` with only the operations that it offers, each checked for a result that none may have. */
export function watch(impl: AnyImplementation): AnyImplementation {
  const source = impl as unknown as Methods;
  const watched: Record<string, unknown> = { name: impl.name, semantics: impl.semantics };
  for (const [name, members] of Object.entries(OPERATIONS)) {
    if (source[name] === undefined) continue;
    const group = source[name] as unknown as Methods;
    watched[name] = members === undefined ? watchMethod(source, name, name) : Object.fromEntries(
      members.filter((key) => group[key]).map((
        key,
      ) => [key, watchMethod(group, key, `${name}.${key}`)]),
    );
  }
  return watched as unknown as AnyImplementation;
}

import type { AnyImplementation } from "../../impls/contract.ts";
import { offered, OPERATIONS } from "./operations.ts";
import { ViolationError } from "./violation.ts";

/** The operations that must return a handle. */
const MAKERS = new Set([
  ...["adopt", "copy", "move", "assign", "adoptWith", "alias", "acquire", "weak.lockOrThrow"],
  ...["fromUnique.share", "precounted.attach", "region.adopt"],
]);

/** The operations that may end a resource. */
const ENDERS = new Set(["release", "assign", "region.close", "cycles.link", "cycles.collect"]);

/** The operations that return no promise under any kind of disposal. */
const AT_ONCE = new Set([
  ...["get", "useCount", "weak.create", "weak.release", "markBorrowed"],
  ...["openRegion", "createSlice", "createPool"],
]);

/** What the calls on one implementation report to. */
export interface Calls {
  /** Before each call. */
  starting(): void;
  /** Makes a call that may end a resource, and gives its result once that disposal is due. */
  ending(call: () => unknown): unknown;
  /** A promise that the implementation gave, and now owes an outcome for. */
  owed(call: string, promise: Promise<unknown>): Promise<unknown>;
}

type Method = (a?: unknown, b?: unknown) => unknown;
type Methods = Record<string, Method>;

function describeCall(label: string, first: unknown): string {
  if (label === "acquire") return `acquire(${JSON.stringify(first)})`;
  return label.startsWith("adopt") ? `${label}(${(first as { name: string }).name})` : label;
}

/** `impl` with only the operations that it offers, each checked for a result that none may have. */
export function watch(impl: AnyImplementation, calls: Calls): AnyImplementation {
  const { name, semantics, disposal, guarantees } = impl;

  function watchMethod(owner: Methods, key: string, label: string): Method {
    const makesHandle = MAKERS.has(label);
    const mayWait = disposal === "async" && !AT_ONCE.has(label);
    const checked = (result: unknown): unknown => {
      if (makesHandle && result === undefined) {
        throw new ViolationError(`${label} to return a handle`, "it returned undefined");
      }
      return label === "openRegion" ? watchGroup(result, "region", ["adopt", "close"]) : result;
    };
    const call = (...args: unknown[]): unknown => {
      calls.starting();
      const result = owner[key]!(...args as [unknown]) as Partial<Promise<unknown>> | undefined;
      if (mayWait && typeof result?.then === "function") {
        return calls.owed(describeCall(label, args[0]), Promise.resolve(result)).then(checked);
      }
      if (!(result instanceof Promise)) return checked(result);
      result.catch(() => {});
      const violation = new ViolationError(
        `${label} to finish before it returns`,
        "it returned a promise",
      );
      if (!AT_ONCE.has(label) && semantics !== "value") violation.undeclared = "async";
      throw violation;
    };
    const waits = ENDERS.has(label) && (disposal === "deferred" || disposal === "async");
    return waits ? (...args) => calls.ending(() => call(...args)) : call;
  }

  function watchGroup(group: unknown, name: string, members: readonly string[]): Methods {
    return Object.fromEntries(
      members.filter((key) => (group as Methods)[key])
        .map((key) => [key, watchMethod(group as Methods, key, `${name}.${key}`)]),
    );
  }

  const source = impl as unknown as Methods;
  const watched: Record<string, unknown> = { name, semantics, disposal, guarantees };
  for (const [key, members] of Object.entries(OPERATIONS)) {
    if (!offered(source, key)) continue;
    watched[key] = members ? watchGroup(source[key], key, members) : watchMethod(source, key, key);
  }
  return watched as unknown as AnyImplementation;
}

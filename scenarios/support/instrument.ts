import type { AnyImplementation } from "../../impls/contract.ts";
import type { CallTracker } from "./call_tracker.ts";
import { type Method, OPERATIONS } from "./operations.ts";
import { ViolationError } from "./violation.ts";

type Traits = Partial<Method>;
type Methods = Record<string, (...args: unknown[]) => unknown>;

/** The methods of what `openRegion` returns. */
const REGION: Record<string, Traits> = {
  adopt: { returnsHandle: true },
  close: { mayDispose: true },
};

function describeCall(label: string, first: unknown): string {
  if (label === "acquire") return `acquire(${JSON.stringify(first)})`;
  return label.startsWith("adopt") ? `${label}(${(first as { name: string }).name})` : label;
}

/**
 * A copy of `impl` with only the operations that it offers. Each reports to `calls`, and throws if
 * it gets a result that the contract rules out, such as a promise under immediate disposal.
 */
export function instrument(impl: AnyImplementation, calls: CallTracker): AnyImplementation {
  const { name, semantics, disposal, guarantees } = impl;

  function wrapMethod(owner: Methods, key: string, label: string, traits: Traits): Methods[string] {
    const mayWait = disposal === "async" && !traits.neverAsync;
    const isRead = key === "get" || key === "useCount";
    const givesHandle = traits.returnsHandle || /^(weak\.(create|lock)|openRegion)/.test(label);
    const checked = (result: unknown, name?: (handle: unknown) => void): unknown => {
      if (givesHandle) name?.(result);
      if (traits.returnsHandle && result === undefined) {
        throw new ViolationError(`${label} to return a handle`, "it returned undefined");
      }
      return label === "openRegion" ? wrapGroup(result, "region", REGION) : result;
    };
    const call = (...args: unknown[]): unknown => {
      calls.beforeCall();
      if (!isRead) calls.lastChange = label;
      const name = calls.log?.addCall(label, args);
      const result = owner[key]!(...args) as Partial<Promise<unknown>> | undefined;
      if (mayWait && typeof result?.then === "function") {
        return calls.track(describeCall(label, args[0]), Promise.resolve(result)).then((handle) =>
          checked(handle, name)
        );
      }
      if (!(result instanceof Promise)) return checked(result, name);
      result.catch(() => {});
      const error = new ViolationError(
        `${label} to finish before it returns`,
        "it returned a promise",
      );
      if (!traits.neverAsync && semantics !== "value") error.undeclared = "async";
      throw error;
    };
    const waits = traits.mayDispose && (disposal === "deferred" || disposal === "async");
    return waits ? (...args) => calls.callAndWaitForDisposal(() => call(...args)) : call;
  }

  function wrapGroup(group: unknown, name: string, methods: Record<string, Traits>): Methods {
    const offered = Object.entries(methods).filter(([key]) => (group as Methods)[key]);
    return Object.fromEntries(
      offered.map((
        [key, traits],
      ) => [key, wrapMethod(group as Methods, key, `${name}.${key}`, traits)]),
    );
  }

  const source = impl as unknown as Methods;
  const wrapped: Record<string, unknown> = { name, semantics, disposal, guarantees };
  for (const [key, operation] of Object.entries(OPERATIONS)) {
    if (source[key] === undefined) continue;
    wrapped[key] = operation.methods
      ? wrapGroup(source[key], key, operation.methods)
      : wrapMethod(source, key, key, operation);
  }
  return wrapped as unknown as AnyImplementation;
}

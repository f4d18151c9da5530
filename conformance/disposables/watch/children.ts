/** The disposable objects that a program gives to the class. */
import { type Anything, type Held, held, hold, misused } from "./ledger.ts";

/** One that the class did not get from a factory `isLent`, and may be only borrowed. */
export function watchChild(value: Anything, isLent?: "lent"): Anything {
  const disposed = new Set<PropertyKey>();
  const child: Held = hold("child", () => disposed.size === 0, { value, isCallers: !!isLent });
  for (const key of Reflect.ownKeys(value)) {
    const method = value[key];
    if (typeof method !== "function") continue;
    value[key] = (...given: unknown[]): unknown => {
      const disposes = typeof key === "symbol" ||
        ["dispose", "destroy", "close", "unsubscribe"].includes(key);
      if (disposes && disposed.has(key) && key !== "unsubscribe") misused("released-twice", child);
      const isHarmless = /^(on|off|is|has|get|remove|un|end|stop|abort|cancel)/.test(String(key));
      if (!disposes && !isHarmless && disposed.size > 0 && !child.isCallers) {
        misused("use-after-close", child);
      }
      if (disposes) disposed.add(key), child.closedBy ??= new Error().stack;
      const [before, result] = [held.length, method(...given)];
      for (const each of held.slice(before)) if (each.resource === "child") each.parent = child;
      return result;
    };
  }
  return value;
}

/** Makes a child tell its owner that it has closed, as a socket does. Its owner may wait to hear that. */
export function announcing(child: Anything, onHeard?: () => void): Anything {
  let isClosed = false;
  const announce = (): void => {
    const handler = child.onclose ?? child.onClose;
    if (handler || child.listenerCount?.("close")) onHeard?.();
    handler?.();
    child.emit?.("close");
  };
  for (const key of [Symbol.asyncDispose, Symbol.dispose, "dispose", "destroy", "close"]) {
    const dispose = child[key];
    if (typeof dispose !== "function") continue;
    child[key] = (...given: unknown[]): unknown => {
      if (!isClosed) isClosed = true, setImmediate(announce);
      return dispose(...given);
    };
  }
  return child;
}

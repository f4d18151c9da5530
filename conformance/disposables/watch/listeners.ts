/** The listeners that a class adds to an `EventEmitter`, an `EventTarget` or an `AbortSignal`. */
import { getEventListeners } from "node:events";
import process from "node:process";
import { type Anything, type Held, held, hold } from "./ledger.ts";

export function watchListeners<T>(value: T & Anything): T {
  for (const name of ["on", "addListener", "prependListener", "addEventListener"]) {
    const add = value[name];
    if (!add) continue;
    const watched = (type: string, listener: Anything, ...rest: unknown[]): unknown => {
      const isOn = (): boolean =>
        (value.rawListeners?.(type) ?? getEventListeners(value, type)).includes(listener);
      // What has been aborted or destroyed calls nobody again.
      const isOpen = (): boolean => isOn() && !value.aborted && !value.destroyed;
      if (value.on || !isOn()) {
        hold("listener", isOpen, {
          value,
          type,
          end: () => value.off?.(type, listener),
        });
      }
      return add.call(value, type, listener, ...rest);
    };
    Object.defineProperty(value, name, { value: watched, configurable: true, writable: true });
  }
  return value;
}

/** The listeners that a program can send an event to. A stream sends its own. */
export function listeners(): Held[] {
  return held.filter(({ resource, isOpen, type, value }) =>
    resource === "listener" && isOpen() && type !== "abort" && value !== process && !value.pipe
  );
}

/** Sends each event that the class listens for. */
export function emit(): void {
  for (const { value, type } of listeners()) {
    try {
      if (!value.emit) value.dispatchEvent(new Event(type!));
      else value.emit(type, type === "error" ? new Error("emitted on purpose") : "a");
    } catch { /* A listener may throw at an event that we have made up. */ }
  }
}

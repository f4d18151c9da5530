import process from "node:process";

/** `where` completes the sentence "it threw later, ...". */
type Handler = (error: unknown, where: string) => void;

const handlers: Handler[] = [];

/** Treats `error` as uncaught. */
export function raise(error: unknown): void {
  handlers.at(-1)!(error, "outside any call");
}

function rejected(error: unknown): void {
  handlers.at(-1)!(error, "in a promise that nobody awaits");
}

/** Sends every error that has no caller to `handler`, and no further, until the result is disposed. */
export function onUncaught(handler: Handler): Disposable {
  const listen = (how: "on" | "off"): void => {
    process[how]("uncaughtException", raise);
    process[how]("unhandledRejection", rejected);
  };
  if (handlers.push(handler) === 1) listen("on");
  return {
    [Symbol.dispose]() {
      handlers.splice(handlers.indexOf(handler), 1);
      if (handlers.length === 0) listen("off");
    },
  };
}

/** The watchers of what `node:fs` and `Deno` open. */
import fs from "node:fs";
import { HANDLE_USES } from "./handles.ts";
import { intercept } from "./intercept.ts";
import { type Anything, type Held, held, hold, misused } from "./ledger.ts";

/** A function of `node:fs` that gives or takes the number of a descriptor. */
export function watchDescriptors(owner: Anything, name: string): void {
  intercept(owner, name, ([first]) => {
    if (name.startsWith("open")) {
      const { stack } = new Error();
      return (value) => {
        if (typeof value !== "number") return;
        const end = (): void => owner.closeSync(value);
        const file: Held = hold("descriptor", () => !file.closedBy, {
          stack,
          value,
          end,
          users: 0,
        });
      };
    }
    const file = held.findLast(({ value }) => (value?.fd ?? value) === first);
    if (file?.users === undefined) return;
    const closes = name.startsWith("close");
    if (file.closedBy) {
      misused(closes ? "released-twice" : "use-after-close", file);
      // The number may be another file's by now, so the call must not get through.
      return Object.assign(new Error("EBADF: bad file descriptor"), { code: "EBADF" });
    }
    if (closes) file.closedBy = new Error().stack;
    if (closes && file.users > 0) misused("use-after-close", file);
    file.users++;
    return () => void file.users!--;
  });
}

/** A function that gives a `FileHandle` or a `Deno.FsFile`. Either may also be closed by its stream. */
export function watchHandles(owner: Anything, name: string): void {
  intercept(owner, name, () => {
    const { stack } = new Error();
    return (value) => {
      if (!value) return;
      const statSync = value.statSync?.bind(value);
      const isOpen = (): boolean => {
        try {
          return statSync ? !!statSync() : value.fd !== -1;
        } catch {
          return false;
        }
      };
      const file = hold("descriptor", isOpen, { stack, value, end: () => value.close() });
      intercept(value, "close", () => {
        // A second close of a FileHandle does nothing.
        if (file.closedBy && statSync) misused("released-twice", file);
        file.closedBy ??= new Error().stack;
      });
      for (
        const use of HANDLE_USES
      ) {
        // A FileHandle stays open until what is under way has finished.
        intercept(
          value,
          use,
          () => file.closedBy && !isOpen() ? misused("use-after-close", file) : undefined,
        );
      }
    };
  });
}

/** `createReadStream` or `createWriteStream`. A stream on a descriptor that is open already has opened nothing. */
export function watchStreams(owner: Anything, name: string): void {
  intercept(owner, name, ([, options]) => (value) => {
    if (!value || options?.fd !== undefined || options?.autoClose === false) return;
    hold("descriptor", () => !value.destroyed, { value, end: () => value.destroy() });
  });
}

/** `watch`, `watchFile` or `Deno.watchFs`. */
export function watchWatchers(owner: Anything, name: string): void {
  intercept(owner, name, (given) => (value) => {
    if (!value) return;
    if (name === "watchFile") {
      const isOn = (): boolean => value.listeners("change").includes(given.at(-1));
      return void hold("watcher", isOn, { value, end: () => fs.unwatchFile(given[0]) });
    }
    let isOpen = true;
    hold("watcher", () => isOpen, { value, end: () => value.close() });
    for (const key of ["close", "return", Symbol.dispose]) {
      intercept(value, key, () => void (isOpen = false));
    }
  });
}

/** Watches the descriptors and watchers of `node:fs` and of `Deno`. A stand-alone program has the source of `watchFiles` in it. */
import type * as Module from "node:module";
import type { Held, Ledger } from "./world.ts";

type Action = (...all: unknown[]) => unknown;
type Functions = Record<PropertyKey, Action>;

/** Call it before the class is imported. `current` gives the ledger of the program that is running, if one is. */
export function watchFiles(module: typeof Module, current: () => Ledger | undefined): void {
  const fs = module.createRequire("/")("node:fs");
  const { Deno } = globalThis as unknown as { Deno?: Functions };
  /** Each descriptor that a program has opened, with how many operations are using it. */
  const descriptors = new Map<
    unknown,
    { ledger: Ledger; held: Held; isOpen: boolean; users: number; closedBy?: string }
  >();
  const closeSync = fs.closeSync;
  const errorOf = (code: string): Error =>
    Object.assign(new Error(`${code}: made to fail on purpose`), { code });
  let depth = 0;

  /** Notes what an operation has given. */
  function note(
    ledger: Ledger,
    stack: string,
    name: string,
    result: unknown,
    given: unknown[],
  ): void {
    const it = Object(result);
    if (/^(open|create)(Sync)?$/.test(name) && typeof result === "number") {
      const held = ledger.hold("descriptor", () => entry.isOpen, {
        stack,
        value: result,
        end: () => (entry.isOpen = false, closeSync(result)),
      });
      const entry = { ledger, held, isOpen: true, users: 0 };
      return void descriptors.set(result, entry);
    }
    const isWatcher = /^watch(File|Fs)?$/.test(name) && !("next" in it && !("close" in it));
    const isStream = /^create(Read|Write)Stream$/.test(name);
    if (!isWatcher && !isStream && !/^(open|create|opendir)(Sync)?$/.test(name)) return;
    let isOpen = true;
    const isUsable = (): boolean => {
      if (name === "watchFile") return it.listeners("change").includes(given.at(-1));
      if (isStream) return !it.destroyed && typeof Object(given[1]).fd !== "number";
      // A file of Deno's closes by itself once its stream has ended.
      try {
        return isOpen && it.fd !== -1 && (!it.statSync || !!it.statSync());
      } catch {
        return false;
      }
    };
    const end = (): unknown =>
      name === "watchFile" ? fs.unwatchFile(given[0]) : isStream ? it.destroy() : it.close();
    const held = ledger.hold(isWatcher ? "watcher" : "descriptor", isUsable, {
      stack,
      value: it,
      end,
    });
    for (const key of isStream ? [] : ["close", "closeSync", Symbol.dispose, Symbol.asyncDispose]) {
      const close = it[key];
      if (!close) continue;
      it[key] = function (...all: unknown[]): unknown {
        // Only Deno's own files throw at a second close.
        if (!isOpen && it.statSync && key === "close") {
          ledger.faults.push({ harm: "released-twice", resource: held.resource, stack });
        }
        try {
          return close.apply(this, all);
        } finally {
          isOpen = false;
        }
      };
    }
    for (
      const key of typeof it.fd === "number" || it.statSync
        ? [
          "read",
          "write",
          "writeFile",
          "readFile",
          "appendFile",
          "stat",
          "sync",
          "close",
          "readSync",
          "writeSync",
        ]
        : []
    ) {
      if (typeof it[key] === "function") {
        wrap(it, key, () =>
          isOpen || key === "close" ||
          ledger.faults.push({ harm: "use-after-close", resource: "descriptor", stack }));
      }
    }
  }

  function wrap(owner: Functions, name: string, before?: () => unknown): void {
    const original = owner[name]!;
    const isSync = name.endsWith("Sync");
    owner[name] = Object.defineProperties(function (this: unknown, ...given: unknown[]): unknown {
      const ledger = current();
      if (!ledger || depth > 0) return original.apply(this, given);
      before?.();
      ledger.hasUsedFiles = true;
      const stack = new Error().stack!;
      const entry = owner === fs ? descriptors.get(given[0]) : undefined;
      const closes = /^close(Sync)?$/.test(name);
      const callback = owner === fs && !isSync && !/watch/.test(name) &&
        typeof given.at(-1) === "function" && given.pop() as Action;
      // A number that is closed may be another file's by now, so the call must not get through.
      const isStale = entry?.ledger === ledger && !entry.isOpen;
      if (isStale || entry?.ledger === ledger && closes && entry.users > 0) {
        ledger.faults.push({
          harm: isStale && closes ? "released-twice" : "use-after-close",
          resource: "descriptor",
          stack: entry!.held.stack,
        });
      }
      const mayFail = /^(open|close|read|write|append|f?sync|f?stat|f?truncate|mkdir|rename)/.test(
        name,
      );
      const error = isStale
        ? errorOf("EBADF")
        : mayFail && ledger.untilFailure > 0 && --ledger.untilFailure === 0 &&
          (ledger.hasFailed = true, errorOf("EIO"));
      const isOurs = closes && owner === fs && !entry;
      if (entry?.isOpen && closes) Object.assign(entry, { isOpen: false, closedBy: stack });
      ledger.pending++;
      if (entry) entry.users++;
      const done = (result?: unknown): void => {
        ledger.pending--;
        if (entry) entry.users--;
        if (result !== undefined) note(ledger, stack, name, result, given);
      };
      const finish = (
        error: unknown,
        ...results: unknown[]
      ): unknown => (done(error ? undefined : results[0]), (callback as Action)(error, ...results));
      let result: unknown;
      depth++;
      try {
        // A close that fails has closed all the same. A descriptor that the class has not opened may be the process's own.
        if (error && closes && !isStale && !isOurs) {
          result = entry ? closeSync(given[0]) : original.call(this);
        }
        if (error || isOurs) {
          if (callback) return void setImmediate(() => finish(error || null));
          if (
            error &&
            (isSync || owner === fs && !closes ||
              closes && !(result instanceof Promise) && owner !== fs)
          ) throw error;
          result = error && owner !== fs
            ? Promise.resolve(result).then(() => Promise.reject(error))
            : undefined;
        } else result = original.apply(this, callback ? [...given, finish] : given);
      } catch (thrown) {
        throw (done(), thrown);
      } finally {
        depth--;
      }
      if (callback) return result;
      if (!(result instanceof Promise)) return done(result), result;
      return result.then(
        (value) => (done(value), value),
        (thrown) => (done(), Promise.reject(thrown)),
      );
    }, Object.getOwnPropertyDescriptors(original));
  }

  const isOfFiles =
    /^(open|create|read(?!D)|write|l?stat|mkdir|remove|rename|truncate|watchFs|realPath|makeTemp|copyFile)/;
  for (const owner of [fs, fs.promises, ...Deno ? [Deno] : []]) {
    for (
      const name of Object.keys(owner).filter((name) =>
        /^[a-z]/.test(name) && (owner !== Deno || isOfFiles.test(name) && !/Kv|Http/.test(name))
      )
    ) {
      if (typeof owner[name] === "function") wrap(owner, name);
    }
  }
  module.syncBuiltinESMExports();
  // In Deno that does nothing, so an import by name gets a module of ours.
  if (!Deno) return;
  Object.assign(globalThis, { watchedFiles: { "fs": fs, "fs/promises": fs.promises } });
  module.registerHooks({
    resolve(specifier, context, next) {
      const name = specifier.match(/^(?:node:)?(fs(\/promises)?)$/)?.[1];
      if (!name || !context.conditions.includes("import")) return next(specifier, context);
      const names = Object.keys(name === "fs" ? fs : fs.promises).filter((each) =>
        each !== "default"
      );
      const source =
        `const all = watchedFiles["${name}"]; export default all; export const { ${names} } = all;`;
      return { url: `data:text/javascript,${encodeURIComponent(source)}`, shortCircuit: true };
    },
  });
}

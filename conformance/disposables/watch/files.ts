/** Puts the watchers on the file functions of `node:fs` and of `Deno`, in the process that checks a class. */
import fs from "node:fs";
import module from "node:module";
import { makeFallible } from "./failures.ts";
import { HANDLE_USES, opensFile } from "./handles.ts";
import { intercept } from "./intercept.ts";
import type { Anything, Resource } from "./ledger.ts";
import { watchDescriptors, watchHandles, watchStreams, watchWatchers } from "./open_files.ts";
import { keepOrder } from "./order.ts";

/** `owner` is spelt as a program spells it. */
export interface FileFunction {
  owner: keyof typeof OWNERS;
  name: string;
  watcher?: { watch(owner: Anything, name: string): void; resource: Resource };
}

const OWNERS = { "fs": fs, "fs.promises": fs.promises, "globalThis.Deno": Deno };

const OF_DENO =
  /^(open|create|read(Text)?File|write|l?stat|mkdir|remove|rename|truncate|watchFs|realPath|makeTemp|copyFile)(?!Kv|Http)/;

function watcherOf(owner: FileFunction["owner"], name: string): FileFunction["watcher"] {
  if (owner !== "fs.promises" && name.startsWith("watch")) {
    return { watch: watchWatchers, resource: "watcher" };
  }
  const watch = owner !== "fs"
    ? opensFile(name) && watchHandles
    : name.endsWith("Stream")
    ? watchStreams
    : /^(open|close|readv?|writev?|(read|write|append)File|f[a-z]+)(Sync)?$/.test(name) &&
      watchDescriptors;
  return watch ? { watch, resource: "descriptor" } : undefined;
}

/** The file operations that are under way, how many have finished, and the functions that the running program has used. */
export const fileActivity: { pending: Set<object>; finished: number; used: Set<FileFunction> } = {
  pending: new Set(),
  finished: 0,
  used: new Set(),
};

const WAITING_METHODS = [
  ...HANDLE_USES.filter((name) => !name.endsWith("Sync")),
  "close",
  "stat",
  "sync",
  "truncate",
];

function countPending(owner: Anything, name: string): void {
  intercept(owner, name, (call) => {
    fileActivity.pending.add(call);
    return (file) => {
      fileActivity.pending.delete(call);
      fileActivity.finished++;
      if (!opensFile(name) || typeof file !== "object") return;
      for (const key of WAITING_METHODS) countPending(file, key);
    };
  });
}

/** Makes `import { open } from "node:fs"` give the watched function. In Deno that takes a module of our own. */
export function shareWithImports(): void {
  module.syncBuiltinESMExports();
  if (!("Deno" in globalThis)) return;
  const all: Anything = Object.assign(globalThis, {
    "node:fs": fs,
    "node:fs/promises": fs.promises,
  });
  module.registerHooks({
    resolve(specifier, context, next) {
      const name = specifier.replace(/^fs/, "node:fs");
      if (!/^node:fs\b/.test(name) || !context.conditions.includes("import")) {
        return next(specifier, context);
      }
      const names = Object.keys(all[name]).filter((each) => each !== "default");
      const source =
        `const all = globalThis["${name}"]; export default all; export const { ${names} } = all;`;
      return { url: `data:text/javascript,${encodeURIComponent(source)}`, shortCircuit: true };
    },
  });
}

let isInFileFunction = false;

function watchFunction(about: FileFunction): void {
  const [owner, { name }]: [Anything, FileFunction] = [OWNERS[about.owner], about];
  const original = owner[name];
  if (about.owner === "fs") keepOrder(owner, name);
  makeFallible(owner, name);
  about.watcher?.watch(owner, name);
  if (about.owner === "fs" && name.startsWith("close")) {
    // We speak to our parent over the standard streams.
    intercept(
      owner,
      name,
      ([descriptor]) => descriptor <= 2 && descriptor >= 0 ? new Error("EBADF") : undefined,
    );
  }
  countPending(owner, name);
  const watched = owner[name];
  // One file function may be built on another. Only the outer call is the class's.
  owner[name] = Object.defineProperties(function (this: unknown, ...given: unknown[]): unknown {
    if (isInFileFunction) return original.apply(this, given);
    fileActivity.used.add(about);
    isInFileFunction = true;
    try {
      return watched.apply(this, given);
    } finally {
      isInFileFunction = false;
    }
  }, Object.getOwnPropertyDescriptors(original));
}

/** Call it before the class is imported. */
export function watchFiles(): void {
  for (const [owner, functions] of Object.entries(OWNERS) as [FileFunction["owner"], Anything][]) {
    for (const name of Object.keys(functions)) {
      const isOfFiles = functions === Deno ? OF_DENO.test(name) : /^[a-z]/.test(name);
      if (isOfFiles && typeof functions[name] === "function") {
        watchFunction({ owner, name, watcher: watcherOf(owner, name) });
      }
    }
  }
  shareWithImports();
}

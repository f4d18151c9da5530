/** The pieces that a stand-alone program may need beside its calls. The watchers are the ones that the check has used. */
import type { Helper } from "./arguments.ts";
import { announcing, watchChild } from "./watch/children.ts";
import { makeFallible } from "./watch/failures.ts";
import { shareWithImports } from "./watch/files.ts";
import { HANDLE_USES, opensFile } from "./watch/handles.ts";
import { intercept } from "./watch/intercept.ts";
import { hold } from "./watch/ledger.ts";
import { emit, listeners, watchListeners } from "./watch/listeners.ts";
import { watchDescriptors, watchHandles, watchStreams, watchWatchers } from "./watch/open_files.ts";
import { keepOrder } from "./watch/order.ts";
import { fixRandom } from "./watch/random.ts";

export type Name =
  | Exclude<Helper, "callback">
  | "watchDescriptors"
  | "watchHandles"
  | "watchStreams"
  | "watchWatchers"
  | "fs"
  | "module"
  | "createHook"
  | "getEventListeners"
  | "hold"
  | "settle"
  | "settleFiles"
  | "elapse"
  | "watchTimers"
  | "emit"
  | "fixRandom"
  | "intercept"
  | "handles"
  | "keepOrder"
  | "makeFallible"
  | "shareWithImports";

interface Snippet {
  code: string;
  needs?: Name[];
  isImport?: true;
}

const imported = (name: string, from: string): Snippet => ({
  code: `import ${name} from "node:${from}";`,
  isImport: true,
});

const fileWatcher = (watcher: unknown, ...needs: Name[]): Snippet => ({
  code: String(watcher),
  needs: ["fs", "hold", "intercept", ...needs],
});

/** In the order in which a program has them. */
export const SNIPPETS: Record<Name, Snippet> = {
  createHook: imported("{ createHook }", "async_hooks"),
  Buffer: imported("{ Buffer }", "buffer"),
  EventEmitter: imported("{ EventEmitter }", "events"),
  getEventListeners: imported("{ getEventListeners }", "events"),
  fs: imported("fs", "fs"),
  module: imported("module", "module"),
  resolve: imported("{ resolve }", "path"),
  PassThrough: imported("{ PassThrough }", "stream"),
  controller: { code: "const controller = new AbortController();" },
  emitter: { code: "const emitter = new EventEmitter();", needs: ["EventEmitter"] },
  target: { code: "const target = new EventTarget();" },
  openFile: { code: 'const openFile = () => fs.openSync("a.txt", "r+");', needs: ["fs"] },
  fail: { code: 'const fail = () => { throw new Error("thrown on purpose"); };' },
  later: {
    code:
      "const later = (value, ms) => new Promise((resolve) => ms ? setTimeout(resolve, ms, value) : setImmediate(resolve, value));",
  },
  lent: {
    code: "const lentObjects = [], lent = (make) => lentObjects[lentObjects.push(make()) - 1];",
  },
  calling: {
    code:
      `// A callback that calls the object, the first time that it is called after the object was made.
const calling = (action, body = () => {}, isDone = false) => () => {
  if (it && !isDone) isDone = true, (async () => action())().catch(() => {});
  return body();
};`,
  },
  disposing: { code: "const disposing = calling;", needs: ["calling"] },
  settle: {
    code:
      "const settle = async () => { for (let turns = 20; turns--;) await new Promise(setImmediate); };",
  },
  settleFiles: {
    code: `// File operations take real time.
const realTime = performance.now.bind(performance);
async function settle() {
  for (const end = realTime() + 50; realTime() < end;) await new Promise(setImmediate);
}`,
  },
  hold: { code: `const held = [];\n${hold}` },
  watchTimers: {
    code: `createHook({ init(_id, type, _trigger, timer) {
  if (type === "Timeout") hold(timer._repeat ? "interval" : "timer", () => !timer._destroyed && (timer._repeat || timer.hasRef()));
} }).enable();`,
    needs: ["createHook", "hold"],
  },
  elapse: {
    code: `// Time goes by only when the program runs the timers.
let now = 0;
const due = new Map(), start = Date.now();
performance.now = () => now;
globalThis.Date = new Proxy(Object.assign(Date, { now: () => start + now }), {
  construct: (real, given, subclass) => Reflect.construct(real, given.length > 0 ? given : [start + now], subclass),
});
createHook({ init(_id, type, _trigger, timer) {
  if (type !== "Timeout") return;
  const ms = timer._idleTimeout, run = timer._onTimeout;
  // The engine must not run the timer itself. Deno's is stopped by closing a stand-in that has no id.
  const id = Object.getOwnPropertySymbols(timer).find(({ description }) => description === "timerId");
  if (id) queueMicrotask(() => Object.create(timer, { [id]: { value: -1 } }).close());
  else timer._idleTimeout = 2 ** 30;
  timer.refresh = () => (timer._destroyed = false, due.set(timer, { at: now + ms, run }), timer);
  timer.refresh();
} }).enable();
async function nextTimer(end = Infinity) {
  await settle();
  const [timer, { at, run }] = [...due].filter(([each]) => !each._destroyed).sort((a, b) => a[1].at - b[1].at)[0] ?? [, {}];
  if (!(at <= end)) return false;
  now = at;
  if (timer._repeat) timer.refresh();
  else timer._destroyed = true;
  run.apply(timer, timer._timerArgs ?? []);
  return true;
}
async function elapse(ms) {
  const end = now + ms;
  while (await nextTimer(end));
  now = end;
}`,
    needs: ["createHook"],
  },
  fixRandom: { code: String(fixRandom) },
  watchListeners: { code: String(watchListeners), needs: ["getEventListeners", "hold"] },
  emit: { code: `${listeners}\n${emit}`, needs: ["watchListeners"] },
  announcing: { code: String(announcing) },
  watchChild: { code: String(watchChild), needs: ["hold"] },
  keepOrder: { code: `const order = {};\n${keepOrder}` },
  handles: { code: `const HANDLE_USES = ${JSON.stringify(HANDLE_USES)};\n${opensFile}` },
  intercept: { code: String(intercept) },
  makeFallible: {
    code: `const failure = { countdown: 0, counted: [] };
const failOnce = (name, nth) => Object.assign(failure, { names: new RegExp(\`^\${name}$\`), countdown: nth });
${makeFallible}`,
    needs: ["intercept", "handles"],
  },
  watchDescriptors: fileWatcher(watchDescriptors),
  watchHandles: fileWatcher(watchHandles, "handles"),
  watchStreams: fileWatcher(watchStreams),
  watchWatchers: fileWatcher(watchWatchers),
  shareWithImports: { code: String(shareWithImports), needs: ["fs", "module"] },
};

/** Runs generated programs on one class, in the process that has imported it. */
import { Buffer } from "node:buffer";
import { EventEmitter } from "node:events";
import { closeSync, openSync } from "node:fs";
import * as module from "node:module";
import { join } from "node:path";
import * as stream from "node:stream";
import { fileURLToPath, pathToFileURL } from "node:url";
import { advance, onTimer, skippedTime, sleep, stopClock } from "../../sandbox/fake_clock.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import type { Timer } from "../../sandbox/timer_sources.ts";
import { onUncaught } from "../../sandbox/uncaught.ts";
import type { Subject } from "../kinds/subject.ts";
import { importModule, type Target } from "../loading/load.ts";
import { commandToRun } from "../programs/execute.ts";
import type { RunResult } from "../verdict/outcome.ts";
import { type Maker, type Order, TRIED } from "./description.ts";
import { findingOf, siteOf } from "./faults.ts";
import { watchFiles } from "./files.ts";
import { FILES, print } from "./print.ts";
import { linesOf } from "./steps.ts";
import { type Fault, type Held, type Ledger, newLedger, type Tools, worldOf } from "./world.ts";

// Taken before they are watched.
const { chdir, makeTempDirSync, writeTextFileSync, removeSync } = Deno;
const AsyncFunction = (async () => {}).constructor;

let ledger: Ledger | undefined;

function unwatched<T>(action: () => T): T {
  const kept = ledger;
  ledger = undefined;
  try {
    return action();
  } finally {
    ledger = kept;
  }
}

interface Run {
  ledger: Ledger;
  isMade: boolean;
  returned: string[];
  /** Missing if the program shows nothing, as when its dispose never settles. */
  shown?: { faults: Fault[]; left: Held[] };
  /** Ends all that it has left. */
  cleanUp(): void;
}

async function run(lines: readonly string[], modules: object, scratch: string): Promise<Run> {
  const folder = makeTempDirSync({ dir: scratch });
  const lent: number[] = [];
  const tools: Tools = {
    events: EventEmitter as never,
    stream,
    advance: (ms) => (noteProgress(), advance(ms)),
    now: skippedTime,
    sleep,
    path: (name) => join(folder, name),
    write: (name) =>
      unwatched(() => writeTextFileSync(join(folder, name), "some text\n", { append: true })),
    open: (name) => lent[lent.push(unwatched(() => openSync(join(folder, name), "r+"))) - 1]!,
  };
  chdir(folder);
  FILES.forEach(tools.write);
  const own = ledger = newLedger();
  const world = worldOf(own, tools);
  const returned: string[] = [];
  // The code of a call has its method's name in it.
  const noting = (call: (action: () => unknown) => void) => (action: () => unknown): void =>
    call(() => {
      const result = action();
      Promise.resolve(result).then(
        () => returned.push(String(action).match(/(?:it|fixtures)\.?([^(]+)/)![1]!),
        () => {},
      );
      return result;
    });
  const scope = {
    ...modules,
    ...world,
    Buffer,
    call: noting(world.call),
    callLast: noting(world.callLast),
  };
  using _crashes = onUncaught(() => own.isCrashed = true);
  await AsyncFunction(`{ ${Object.keys(scope)} }`, lines.join("\n"))(scope).catch(() =>
    own.isCrashed = true
  );
  const shown = await world.finish();
  ledger = undefined;
  const cleanUp = (): void => {
    const ends = [
      ...own.held.filter(({ isOpen }) => isOpen()).map(({ end }) => end),
      ...lent.map((each) => () => closeSync(each)),
      () => (chdir(scratch), removeSync(folder, { recursive: true })),
    ];
    for (const end of ends) Promise.try(() => end?.()).catch(() => {});
  };
  return { ledger: own, isMade: !!world.state.it, returned, shown, cleanUp };
}

/** Where an export is found depends on whether the module is CommonJS, and on what compiled it. */
function accessOf(root: string, exported: object, [first, ...rest]: readonly string[]): string {
  const paths = [[first!], ["default", first!], ...first === "default" ? [[]] : []].map((
    each,
  ) => [...each, ...rest]);
  const valueAt = (path: string[]): unknown =>
    path.reduce((value, key) => Object(value)[key], exported);
  return [root, ...paths.find((path) => typeof valueAt(path) === "function") ?? paths[0]!].join(
    ".",
  );
}

export async function classSubject(target: Target): Promise<Subject> {
  const order = target.disposable as Order;
  const file = fileURLToPath(target.url);
  Error.stackTraceLimit = 40;
  watchFiles(module, () => ledger);
  onTimer((timer) =>
    ledger?.hold(timer._repeat ? "interval" : "timer", () => !timer._destroyed, {
      value: timer,
      end: () => clearTimeout(timer as never),
    })
  );
  const urls = {
    lib: target.url,
    ...order.fixtures && { fixtures: pathToFileURL(order.fixtures).href },
  };
  const modules: Record<string, object> = {};
  for (const [name, url] of Object.entries(urls)) modules[name] = await importModule(url);
  // What a program has left behind may throw at any time.
  onUncaught(() => {});
  const calleeOf = ({ path, isConstructor, isFixture }: Maker): string => {
    const root = isFixture ? "fixtures" : "lib";
    return `${isConstructor ? "new " : ""}${accessOf(root, modules[root]!, path)}`;
  };
  const lineOf = ({ stack }: { stack: string }): string | undefined => siteOf(stack, file)?.line;

  /** What the module shares is there only once, however often the program runs. */
  async function isOwn(fault: Fault, first: Run, lines: readonly string[]): Promise<boolean> {
    const from = ({ shown }: Run): Held[] =>
      shown?.left.filter((each) => lineOf(each) === lineOf(fault)) ?? [];
    for (const { value, resource } of from(first)) {
      if (resource === "timer") Object.assign(value as Timer, { _idleTimeout: 2 ** 30 }).refresh();
    }
    const second = await run(lines, modules, order.scratch);
    const grows = from(second).length > 0 && from(first).some(({ isOpen }) => isOpen());
    return second.cleanUp(), grows;
  }

  return {
    impl: {} as never,
    scenarios: [],
    shape: () => ({
      kind: "object",
      name: order.name,
      semantics: "disposable",
      members: {},
      offered: [],
    }),
    *run() {},
    *runSteps() {},
    async runProgram(steps, { ignores = [], explain }): Promise<RunResult> {
      using _clock = stopClock();
      const lines = linesOf(steps, order, calleeOf);
      const first = await run(lines, modules, order.scratch);
      using _left = { [Symbol.dispose]: first.cleanUp };
      const { isMade, shown, returned, ledger: { held } } = first;
      const tried = [
        ...returned,
        ...isMade ? [TRIED.made] : [],
        ...isMade && shown ? [TRIED.judged] : [],
        ...held.some(lineOf) || first.ledger.hasDisposed ? [TRIED.held] : [],
      ];
      for (const fault of shown?.faults ?? []) {
        const site = siteOf(fault.stack, file);
        if (!site) continue;
        const { rule, ...finding } = findingOf(
          fault,
          site,
          siteOf(fault.closedBy ?? "", file),
          order.name,
          isMade,
        );
        if (ignores.includes(rule) || fault.harm === "leak" && !await isOwn(fault, first, lines)) {
          continue;
        }
        const usesFiles = !!first.ledger.hasUsedFiles;
        return {
          violation: {
            expected: "nothing to be left, closed twice or used after its close",
            happened: finding.summary,
            rule,
          },
          tried,
          location: finding.location,
          cause: finding.id,
          details: { finding },
          ...explain && { ...print(lines, urls, fault, usesFiles), build: commandToRun(target) },
        };
      }
      return { tried };
    },
  };
}

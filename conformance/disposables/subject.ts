/** Runs generated programs on one class, in the process that has imported it. */
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { onTimer, stopClock } from "../../sandbox/fake_clock.ts";
import { onUncaught } from "../../sandbox/uncaught.ts";
import type { Subject } from "../kinds/subject.ts";
import type { Target } from "../loading/load.ts";
import { commandToRun } from "../programs/execute.ts";
import type { RunResult } from "../verdict/outcome.ts";
import { type Maker, type Order, TRIED } from "./description.ts";
import { findingOf, type Site, siteOf } from "./faults.ts";
import { accessOf, flagsForDeno, type Imported, importOf } from "./imports.ts";
import { print } from "./print.ts";
import { newSurroundings, type Run, run } from "./run.ts";
import { type Line, linesOf } from "./steps.ts";
import { watchFiles } from "./watch/files.ts";
import { type Held, hold } from "./watch/ledger.ts";
import { watchListeners } from "./watch/listeners.ts";

// Taken before they are watched.
const { makeTempDirSync, removeSync } = Deno;

/** Makes a new folder the current one. Disposing it ends all that the `runs` have left. */
function enterFolder(scratch: string): Disposable & { runs: Run[] } {
  const folder = makeTempDirSync({ dir: scratch });
  // Some packages cache the current folder, and patch this function to hear of a change.
  process.chdir(folder);
  return {
    runs: [],
    [Symbol.dispose](): void {
      const left = this.runs.flatMap(({ held }) => held).filter(({ isOpen }) => isOpen());
      const remove = (): void => (process.chdir(scratch), removeSync(folder, { recursive: true }));
      for (const end of [...left.map(({ end }) => end), remove]) {
        Promise.try(() => end?.()).catch(() => {});
      }
    },
  };
}

const methodsThatReturned = ({ actions }: Run, lines: readonly Line[]): string[] =>
  actions.flatMap((action) => {
    const line = action.does === "call" && action.outcome === "returned" &&
      lines[action.line ?? -1];
    return line && line.does === "call" ? line.method : [];
  });

export async function classSubject(target: Target): Promise<Subject> {
  const order = target.disposable as Order;
  Error.stackTraceLimit = 40;
  process.chdir(order.scratch);
  watchFiles();
  watchListeners(process);
  onTimer((timer) =>
    hold(timer._repeat ? "interval" : "timer", () => !timer._destroyed, {
      value: timer,
      ms: timer._idleTimeout,
      end: () => clearTimeout(timer as never),
    })
  );
  const imported: Record<string, Imported> = {
    lib: await importOf(target.url),
    ...order.fixtures && { fixtures: await importOf(pathToFileURL(order.fixtures).href) },
  };
  const modules = Object.fromEntries(
    Object.entries(imported).map(([name, { exported }]) => [name, exported]),
  );
  // What a program has left behind may throw at any time.
  onUncaught(() => {});
  const calleeOf = ({ path, isConstructor, isFixture }: Maker): string => {
    const root = isFixture ? "fixtures" : "lib";
    return `${isConstructor ? "new " : ""}${accessOf(root, modules[root]!, path)}`;
  };
  const siteIn = (stack: string = ""): Site | undefined => siteOf(stack, fileURLToPath(target.url));
  const leftAt = ({ line }: Site, { faults }: Run): Held[] =>
    faults.filter(({ harm, of }) => harm === "leak" && siteIn(of.stack)?.line === line).map((
      { of },
    ) => of);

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
      using folder = enterFolder(order.scratch);
      const lines = linesOf(steps, order, { calleeOf, done: "done()", keeps: () => true });
      const surroundings = newSurroundings();
      const first = await run(lines, { ...modules, ...surroundings });
      folder.runs.push(first);

      /** What the module shares is there only once, however often the program runs. */
      async function grows(site: Site): Promise<boolean> {
        if (folder.runs.length === 1) {
          // The timers of the first run must outlast the second.
          for (const { of: { resource, value, isOpen } } of first.faults) {
            if (resource === "timer" && isOpen()) {
              Object.assign(value, { _idleTimeout: 2 ** 30 }).refresh();
            }
          }
          const again = surroundings.controller.signal.aborted ? newSurroundings() : surroundings;
          folder.runs.push(await run(lines, { ...modules, ...again }));
        }
        return leftAt(site, folder.runs[1]!).length > 0 &&
          leftAt(site, first).some(({ isOpen }) => isOpen());
      }

      const tried = [
        ...methodsThatReturned(first, lines),
        ...first.it ? [TRIED.made] : [],
        ...first.it && first.isJudged ? [TRIED.judged] : [],
        ...first.held.some(({ closedBy, stack }) => closedBy || siteIn(stack)) ? [TRIED.held] : [],
      ];
      for (const fault of first.faults) {
        // What the class was lent has no line that acquired it.
        const site = siteIn(fault.of.stack) ?? siteIn(fault.stack);
        if (!site) continue;
        const closer = fault.of.resource === "child" ? undefined : siteIn(fault.of.closedBy);
        const { rule, ...finding } = findingOf(fault, site, closer, order.name, first);
        if (ignores.includes(rule) || fault.harm === "leak" && !await grows(site)) continue;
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
          ...explain && {
            ...print({ steps, order, calleeOf, modules: imported, run: first, fault, site }),
            build: commandToRun(target, flagsForDeno(target)),
          },
        };
      }
      return { tried };
    },
  };
}

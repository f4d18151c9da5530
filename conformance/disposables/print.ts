/** Writes the program that shows a fault, for Node.js and Deno, with nothing of ownbench's to import. It does what the caller did in the check. */
import process from "node:process";
import { fileURLToPath } from "node:url";
import type { ProgramStep } from "../programs/step.ts";
import type { Spelling, Wrapper } from "./arguments.ts";
import type { Description } from "./description.ts";
import type { Imported } from "./imports.ts";
import { type Site, spellingsOf } from "./faults.ts";
import { FILES, type Run } from "./run.ts";
import { type Name, SNIPPETS } from "./snippets.ts";
import { append, statementsOf } from "./statements.ts";
import { helpersOf, linesOf } from "./steps.ts";
import { opensFile } from "./watch/handles.ts";
import type { Fault } from "./watch/ledger.ts";

/** The first words of the error with which the program ends if it shows its fault. */
export const SHOWN = "The fault has shown";

export interface Shown extends Pick<Spelling, "calleeOf"> {
  steps: readonly ProgramStep[];
  order: Description;
  /** By the names that the calls have for them. */
  modules: Record<string, Imported>;
  run: Run;
  fault: Fault;
  site: Site;
}

const mainOf = (statements: readonly string[]): string =>
  ["async function main() {", ...statements.map((line) => `  ${line}`), "}"].join("\n");

/** What to put on the file functions that the class has used: the watchers for this fault, and the failure. */
function fileWatchers({ used, failed }: Run, fault: Fault): [Name, string][] {
  return used.flatMap(({ owner, name, watcher }) => {
    const names: Name[] = [
      ...fault.harm !== "leak" && owner === "fs" && !name.endsWith("Sync")
        ? ["keepOrder" as const]
        : [],
      ...failed && (name === failed.name || opensFile(name)) ? ["makeFallible" as const] : [],
      ...watcher?.resource === fault.of.resource ? [watcher.watch.name as Name] : [],
    ];
    return names.map((each): [Name, string] => [each, `${each}(${owner}, "${name}");`]);
  });
}

/** The end of the program. It exits with 1 if the fault shows. */
function verdictOn({ harm, of: { resource } }: Fault, { file }: Site): string {
  const show = `function show(...stacks) {
  const frames = stacks.join("\\n").split("\\n").filter((line) => / at .*\\//.test(line) && !/node:|ext:/.test(line));
  console.error(["${SHOWN} (${harm}, ${resource}), here:", ...frames].join("\\n"));
  process.exit(1);
}`;
  if (harm !== "leak") {
    return `${show}
function misused(harm, of) {
  if (harm === "${harm}" && of.resource === "${resource}") show(of.stack, new Error().stack);
}
await main();`;
  }
  return `${show}
await main();
const left = held.filter((each) => each.resource === "${resource}" && each.isOpen() && !each.isCallers && ${
    JSON.stringify(spellingsOf(file))
  }.some((file) => each.stack.includes(file)));
if (left.length > 0) show(...left.map(({ stack }) => stack));`;
}

export function print(
  { steps, order, calleeOf, modules, run, fault, site }: Shown,
): { program: string; excerpt: string } {
  const { resource, value } = fault.of;
  const emits = steps.some(([kind]) => kind === "emit");
  const keeps: Record<Wrapper, boolean> = {
    callback: false,
    lent: run.actions.some((action) => action.does === "end" && typeof action.of === "number"),
    announcing: run.hasHeardClose,
    watchChild: resource === "child",
    watchListeners: resource === "listener" || emits,
  };
  const lines = linesOf(steps, order, { calleeOf, done: "() => {}", keeps: (each) => keeps[each] });
  const helpers = helpersOf(lines);
  // Without our clock, a short timer might run while the program waits for something else.
  const hasClock = lines.some(({ does }) => does === "elapse" || does === "tick") ||
    run.actions.some((action) =>
      (action.does === "call" ? action.wait : action.does === "wait" ? action : undefined)?.timers
    ) ||
    run.held.some(({ ms = Infinity }) => ms < 1000);
  const statements = statementsOf(run, lines, hasClock);
  const usesFiles = run.used.length > 0;
  const watchers = fileWatchers(run, fault);
  const listened = [
    ...helpers.has("controller") ? ["controller.signal"] : [],
    ...(["emitter", "target"] as const).filter((each) => helpers.has(each)),
    ...value === process ? ["process"] : [],
  ].filter(() => keeps.watchListeners);

  const names = new Set([
    ...helpers as Set<Name>,
    ...watchers.map(([name]) => name),
    ...Object.entries(
      {
        fs: true,
        module: Object.values(modules).some(({ isCommonJs }) => isCommonJs),
        settle: !usesFiles,
        settleFiles: usesFiles,
        hold: fault.harm === "leak",
        watchListeners: listened.length > 0,
        shareWithImports: watchers.length > 0,
        watchTimers: resource === "timer" || resource === "interval",
        elapse: hasClock,
        emit: emits,
        fixRandom: run.usesRandom,
      } satisfies Partial<Record<Name, boolean>>,
    ).flatMap(([name, isNeeded]) => isNeeded ? name as Name : []),
  ]);
  for (const name of names) for (const other of SNIPPETS[name].needs ?? []) names.add(other);
  const snippets = (Object.keys(SNIPPETS) as Name[]).filter((name) => names.has(name)).map((name) =>
    SNIPPETS[name]
  );
  const codeOf = (isImport: boolean): string[] =>
    snippets.filter((each) => !!each.isImport === isImport).map(({ code }) => code);
  const mayMisuse = names.has("watchChild") || names.has("watchDescriptors") ||
    names.has("watchHandles");
  const program = [
    "// This program is not confined: it runs with your rights. Its calls are in `main`, and the rest watches them.",
    ...codeOf(true),
    'import { tmpdir } from "node:os";',
    'import process from "node:process";',
    "",
    "let it;",
    mainOf(statements),
    "",
    "const { appendFileSync, mkdtempSync, rmSync } = fs, folder = mkdtempSync(`${tmpdir()}/repro-`);",
    "process.chdir(folder);",
    'process.on("exit", () => rmSync(folder, { recursive: true }));',
    ...usesFiles ? [append(FILES)] : [],
    "Error.stackTraceLimit = 40;",
    ...codeOf(false),
    ...mayMisuse && fault.harm === "leak" ? ["function misused() {}"] : [],
    ...listened.map((each) => `watchListeners(${each});`),
    ...watchers.map(([, code]) => code),
    ...watchers.length > 0 ? ["shareWithImports();"] : [],
    ...Object.entries(modules).map(([name, { url, isCommonJs }]) =>
      isCommonJs
        ? `const ${name} = module.createRequire(import.meta.url)(${
          JSON.stringify(fileURLToPath(url))
        });`
        : `const ${name} = await import(${JSON.stringify(url)});`
    ),
    ...run.usesRandom ? ["fixRandom();"] : [],
    verdictOn(fault, site),
    "process.exit(0);",
    "",
  ].join("\n");
  const last = statements.findLastIndex((each) => !each.startsWith("await "));
  return { program, excerpt: mainOf(statements.slice(0, last + 1)) };
}

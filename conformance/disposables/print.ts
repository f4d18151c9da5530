/** Writes the program that shows a fault, for Node.js and Deno, with nothing of ownbench's to import. It does what the caller did in the check. */
import { basename } from "node:path";
import process from "node:process";
import type { ProgramStep } from "../programs/step.ts";
import type { Spelling, Wrapper } from "./arguments.ts";
import type { Action, Call } from "./caller.ts";
import type { Description } from "./description.ts";
import type { Site } from "./faults.ts";
import { FILES, type Run, TOUCHED } from "./run.ts";
import { type Name, SNIPPETS } from "./snippets.ts";
import { helpersOf, type Line, linesOf } from "./steps.ts";
import type { Fault } from "./watch/ledger.ts";

/** The first words of the error with which the program ends if it shows its fault. */
export const SHOWN = "The fault has shown";

export interface Shown extends Pick<Spelling, "calleeOf"> {
  steps: readonly ProgramStep[];
  order: Description;
  /** Of each module that the calls use. */
  urls: Record<string, string>;
  run: Run;
  fault: Fault;
  site: Site;
}

const append = (files: readonly string[]): string =>
  `for (const file of ${
    JSON.stringify(files).replaceAll(",", ", ")
  }) appendFileSync(file, "some text\\n");`;

const mainOf = (statements: readonly string[]): string =>
  ["async function main() {", ...statements.map((line) => `  ${line}`), "}"].join("\n");

const isEvent = (action: Action, does: Line["does"], lines: readonly Line[]): boolean =>
  action.does === "event" && lines[action.line]!.does === does;

/** The calls, as a user would write them. */
class Calls {
  readonly statements: string[] = [];
  readonly #names = new Map<Call | number, string>();
  /** The wait that is still to be written, so that several in a row become one. */
  #waitMs: number | undefined;

  constructor(readonly run: Run, readonly lines: readonly Line[], readonly hasClock: boolean) {
    const { actions } = run;
    for (const action of actions) {
      if (action.does !== "end") continue;
      const { of } = action;
      const count = [...this.#names.keys()].filter((each) => typeof each === "object").length;
      if (typeof of === "number") this.#names.set(of, `lentObjects[${of}]`);
      else if (of.line !== undefined) this.#names.set(of, `result${count + 1}`);
    }
    for (let at = 0; at < actions.length; at++) {
      const action = actions[at]!;
      if (action.does === "wait") this.#waitMs = (this.#waitMs ?? 0) + action.ms;
      else if (action.does === "event") this.#event(lines[action.line]!);
      else if (action.does === "end") this.#end(action);
      else if (action.line === undefined) continue;
      else if (lines[action.line]!.does !== "make") this.#call(action);
      else {this.#make(
          action,
          action.isPromise
            ? actions[at = actions.findIndex((each, index) => index > at && each.does === "wait")]
            : undefined,
        );}
    }
    this.#add();
  }

  #add(...statements: string[]): void {
    if (this.#waitMs !== undefined) {
      this.statements.push(
        this.hasClock && this.#waitMs > 0 ? `await elapse(${this.#waitMs});` : "await settle();",
      );
    }
    this.#waitMs = undefined;
    this.statements.push(...statements);
  }

  #codeOf({ line }: Call): string {
    return (this.lines[line!] as Line & { code: string }).code;
  }

  #make(call: Call, wait: Action | undefined): void {
    const ms = wait?.does === "wait" && wait.timers > 0 && wait.ms;
    if (!this.run.it) {
      this.#call(call);
      this.#waitMs = ms || 0;
      return;
    }
    const code = this.#codeOf(call);
    this.#add(
      ms === false
        ? `it = ${call.isPromise ? "await " : ""}${code};`
        : `[it] = await Promise.all([${code}, elapse(${ms})]);`,
    );
    if (typeof Object(this.run.it).listenerCount === "function") {
      this.#add('it.on("error", () => {});');
    }
  }

  #call(call: Call): void {
    const [code, name] = [this.#codeOf(call), this.#names.get(call)];
    if (call.outcome !== "threw") this.#add(`${name ? `const ${name} = ` : ""}${code};`);
    else this.#add(call.isPromise ? `${code}.catch(() => {});` : `try { ${code}; } catch {}`);
  }

  #end({ of, member }: Action & { does: "end" }): void {
    const name = this.#names.get(of);
    if (!name) return;
    const value = typeof of === "object" && of.isPromise ? `(await ${name})` : name;
    const key = typeof member === "symbol"
      ? `[${member.description!.replace("nodejs", "Symbol")}]`
      : member
      ? `.${member}`
      : "";
    this.#add(`try { await ${value}${key}(); } catch {}`);
  }

  #event({ does }: Line): void {
    const { failed } = this.run;
    if (does === "emit") this.#add("emit();");
    if (does === "abort") this.#add("controller.abort();");
    if (does === "touch") this.#add(append(TOUCHED));
    if (does === "fail" && failed) this.#add(`failOnce("${failed.name}", ${failed.nth});`);
  }
}

/** What to put on the file functions that the class has used: the watchers for this fault, and the failure. */
function fileWatchers({ used, failed }: Run, fault: Fault): [Name, string][] {
  return used.flatMap(({ owner, name, watcher }) => {
    const names: Name[] = [
      ...fault.harm !== "leak" && owner === "fs" && !name.endsWith("Sync")
        ? ["keepOrder" as const]
        : [],
      ...failed && (name === failed.name || /^(open|create)(Sync)?$/.test(name))
        ? ["makeFallible" as const]
        : [],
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
const left = held.filter((each) => each.resource === "${resource}" && each.isOpen() && !each.isCallers && each.stack.includes(${
    JSON.stringify(basename(file))
  }));
if (left.length > 0) show(...left.map(({ stack }) => stack));`;
}

export function print(
  { steps, order, calleeOf, urls, run, fault, site }: Shown,
): { program: string; excerpt: string } {
  const { resource, value } = fault.of;
  const plain = linesOf(steps, order, { calleeOf, done: "", keeps: () => false });
  const emits = run.actions.some((action) => isEvent(action, "emit", plain));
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
  const hasClock = plain.some(({ does }) => does === "elapse") ||
    run.actions.some((action) => action.does === "wait" && action.timers > 0) ||
    run.held.some(({ ms = Infinity }) => ms < 1000);
  const { statements } = new Calls(run, lines, hasClock);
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
    ...Object.entries(urls).map(([name, url]) =>
      `const ${name} = await import(${JSON.stringify(url)});`
    ),
    ...run.usesRandom ? ["fixRandom();"] : [],
    verdictOn(fault, site),
    "process.exit(0);",
    "",
  ].join("\n");
  const last = statements.findLastIndex((each) => !each.startsWith("await "));
  return { program, excerpt: mainOf(statements.slice(0, last + 1)) };
}

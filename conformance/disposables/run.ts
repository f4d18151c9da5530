/** Runs the lines of one program. It gives their code the names that `arguments.ts` uses. */
import { Buffer } from "node:buffer";
import { EventEmitter } from "node:events";
import fs from "node:fs";
import { resolve } from "node:path";
import { PassThrough } from "node:stream";
import { eventLoopTurn, sleep } from "../../sandbox/fake_clock.ts";
import { onUncaught } from "../../sandbox/uncaught.ts";
import type { Helper } from "./arguments.ts";
import { type Action, Caller } from "./caller.ts";
import { helpersOf, type Line } from "./steps.ts";
import { announcing, watchChild } from "./watch/children.ts";
import { failure } from "./watch/failures.ts";
import { fileActivity, type FileFunction } from "./watch/files.ts";
import { type Anything, type Fault, type Held, held, misuses } from "./watch/ledger.ts";
import { emit, listeners, watchListeners } from "./watch/listeners.ts";
import { order } from "./watch/order.ts";
import { fixRandom } from "./watch/random.ts";

/** The files that each program starts with, and those that `touch` writes to. */
export const FILES = ["a.txt", "b.txt", "c.txt"];
export const TOUCHED = ["a.txt", "d.txt"];

/** After one of these, the object may have ended. */
const ENDING_EVENTS = ["close", "end", "error", "finish", "exit"];

// Taken before it is watched.
const { writeTextFileSync } = Deno;

const append = (name: string): void => writeTextFileSync(name, "some text\n", { append: true });

/** The things that a program may pass in. Two runs may share them. */
type Surroundings = Record<"controller" | "emitter" | "target", Anything>;

export function newSurroundings(): Surroundings {
  const controller = new AbortController();
  watchListeners(controller.signal);
  return {
    controller,
    emitter: watchListeners(new EventEmitter()),
    target: watchListeners(new EventTarget()),
  };
}

export interface Run {
  actions: Action[];
  it: unknown;
  held: Held[];
  faults: Fault[];
  isJudged: boolean;
  /** The file functions that the class has used, and the call that we made fail. */
  used: FileFunction[];
  failed?: { name: string; nth: number };
  /** Whether the class has heard a child say that it has closed. */
  hasHeardClose: boolean;
  hasDisposeThrown: boolean;
  usesRandom: boolean;
}

/** Runs in the current folder. `outside` has the modules and the surroundings. */
export async function run(
  lines: readonly Line[],
  outside: Surroundings & Record<string, unknown>,
): Promise<Run> {
  FILES.forEach(append);
  held.length =
    misuses.length =
    failure.countdown =
    failure.counted.length =
      0;
  fileActivity.used.clear();
  fileActivity.pending.clear();
  order.last = undefined;
  const hasUsedRandom = fixRandom();
  const caller = new Caller();
  let [hasThrown, hasHeardClose] = [false, false];
  const hasFileFailed = (): boolean => failure.counted.length > 0 && failure.countdown === 0;
  caller.hasFailed = () => hasThrown || hasFileFailed();
  const takesCallback = lines.some((line) => line.does === "dispose" && line.takesCallback);

  /** A callback that calls the object, the first time that it is called after the object was made. */
  const reentering =
    (act: (action: () => unknown) => void) =>
    (action: () => unknown, body: () => unknown = () => {}) => {
      let isDone = false;
      return (): unknown => {
        if (caller.it && !isDone) isDone = true, act(action);
        return body();
      };
    };
  let calledBack = (): void => {};
  const dispose = (line: number | undefined, action: () => unknown, waits: boolean): void =>
    caller.dispose(line, (callback) => (calledBack = callback, action()), waits);
  const helpers: Record<Exclude<Helper, keyof Surroundings>, Anything> = {
    callback: (body: () => unknown) => (...given: unknown[]) => {
      for (const each of given) caller.receive(each);
      return body();
    },
    lent: (make: () => unknown) => caller.lend(make),
    announcing: (child: unknown) => announcing(child, () => hasHeardClose = true),
    watchChild,
    watchListeners,
    Buffer,
    EventEmitter,
    PassThrough,
    resolve,
    later: (value: unknown, ms?: number) =>
      (ms ? caller.delay(ms) : eventLoopTurn()).then(() => value),
    fail(): never {
      hasThrown = true;
      throw new Error("thrown on purpose");
    },
    openFile(): number {
      const { countdown } = failure;
      failure.countdown = 0;
      const descriptor = fs.openSync(FILES[0]!, "r+");
      failure.countdown = countdown;
      for (const each of held) each.isCallers ||= each.value === descriptor;
      return descriptor;
    },
    calling: reentering((action) => caller.call(undefined, action)),
    disposing: reentering((action) => dispose(undefined, action, takesCallback)),
  };
  const scope = { ...outside, ...helpers, done: (): () => void => calledBack };
  // The object does not exist yet when the callbacks of its constructor are written.
  const [setObject, ...functions]: ((given?: unknown) => unknown)[] = new Function(
    `{ ${Object.keys(scope)} }`,
    `let it; return [(made) => it = made, ${
      lines.map((line) => "code" in line ? `() => ${line.code}` : "0")
    }];`,
  )(scope);

  using _crashes = onUncaught(() => caller.crashed());
  for (const [at, line] of lines.entries()) {
    const note = (): unknown => caller.actions.push({ does: "event", line: at });
    switch (line.does) {
      case "make":
        await caller.make(at, functions[at]!);
        setObject!(caller.it);
        break;
      case "call":
        caller.call(at, functions[at]!, line.isLast);
        break;
      case "dispose":
        dispose(at, functions[at]!, line.takesCallback);
        break;
      case "elapse":
        await caller.wait(line.ms);
        break;
      case "settle":
        await caller.wait();
        break;
      case "tick":
        note();
        await caller.tick();
        break;
      case "fail":
        if (failure.countdown > 0 || hasFileFailed()) break;
        failure.countdown = line.nth;
        note();
        break;
      case "emit":
        caller.isEnding ||= listeners().some(({ type }) => ENDING_EVENTS.includes(type!));
        note();
        emit();
        break;
      case "abort":
        if (!helpersOf(lines).has("controller")) break;
        caller.isEnding = true;
        note();
        outside.controller.abort();
        break;
      case "touch":
        await caller.wait();
        if (!held.some(({ resource, isOpen }) => resource === "watcher" && isOpen())) break;
        note();
        TOUCHED.forEach(append);
        // A watcher's event comes in real time.
        await sleep(15);
        await caller.wait();
    }
  }
  const { faults: all, isJudged } = await caller.finish();
  const name = failure.counted.at(-1)!;
  const failed = hasFileFailed()
    ? { name, nth: failure.counted.filter((each) => each === name).length }
    : undefined;
  failure.countdown = 0;
  // Whether a close that has failed should be tried again is a matter of opinion.
  const faults = all.filter(({ harm, of }) =>
    !(failed?.name.startsWith("close") && harm !== "leak" && of.resource === "descriptor")
  );
  const { actions, it, hasDisposeThrown } = caller;
  return {
    actions,
    it,
    held: [...held],
    faults,
    isJudged,
    used: [...fileActivity.used],
    failed,
    hasHeardClose,
    hasDisposeThrown,
    usesRandom: hasUsedRandom(),
  };
}

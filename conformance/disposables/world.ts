/**
 * What a program gives a class, and the record of what the class then holds. A stand-alone program has the source of
 * `worldOf` in it, so that function uses nothing but its arguments and what Node.js and Deno both have.
 */
import type Events from "node:events";
import type * as Stream from "node:stream";
import type { Timer } from "../../sandbox/timer_sources.ts";

export type Resource = "timer" | "interval" | "listener" | "descriptor" | "watcher" | "child";
export type Harm = "leak" | "released-twice" | "use-after-close";

/** `stack` is where the class acquired the resource, or for a child that it was lent, where it disposed that again. */
export interface Fault {
  harm: Harm;
  resource: Resource;
  stack: string;
  /** For what is used or closed again, where it was closed first. */
  closedBy?: string;
}

export interface Held {
  resource: Resource;
  stack: string;
  isOpen(): boolean;
  /** What the class was given for it, and how to end it once the program is over. */
  value?: unknown;
  end?(): unknown;
  isExcused?: boolean;
}

/** What the watchers of timers and of files share with the running program. */
export interface Ledger {
  held: Held[];
  faults: Fault[];
  /** How many file operations are under way, and after how many more one is to fail. */
  pending: number;
  untilFailure: number;
  /** Whether we have made something fail, and whether something was thrown that would have ended the process. */
  hasFailed: boolean;
  isCrashed: boolean;
  /** Whether the class has used a file, and whether it has disposed a child. */
  hasUsedFiles?: true;
  hasDisposed?: true;
  hold(resource: Resource, isOpen: () => boolean, more?: Partial<Held>): Held;
}

export interface Tools {
  events: { new (): Events; getEventListeners(target: EventTarget, type: string): unknown[] };
  stream: typeof Stream;
  /** Runs the timer that is due first, if that is within `ms`, or else lets `ms` go by. Returns whether one ran. */
  advance(ms: number): boolean;
  now(): number;
  /** Waits in real time. */
  sleep(ms: number): Promise<void>;
  /** These are not watched. */
  write(name: string): void;
  open(name: string): number;
  path(name: string): string;
}

type Action = (...all: unknown[]) => unknown;
type Anything = Record<PropertyKey, unknown>;

/** The functions that a program calls. `finish` gives the faults, or `undefined` if the program shows nothing. */
export function worldOf(ledger: Ledger, tools: Tools) {
  const DISPOSERS = [Symbol.asyncDispose, Symbol.dispose, "dispose", "destroy", "close"];
  const ENDINGS = [
    ...DISPOSERS,
    "unsubscribe",
    "cancel",
    "stop",
    "clear",
    "release",
    "abort",
    "end",
  ];
  const [waiting, emits, controllers, returned]: [
    Action[],
    Action[],
    AbortController[],
    unknown[],
  ] = [[], [], [], []];
  const state = {
    it: undefined as Anything | undefined,
    isEnding: false,
    disposing: 0,
    heldBefore: 0,
    calls: 0,
  };
  let refused: Action | undefined;

  const quietly = (action: () => unknown, onError: Action = () => {}): Promise<unknown> =>
    new Promise((resolve) => resolve(action())).catch(onError);
  /** What the caller is handed may be the caller's to end. */
  const handOver = (value: unknown, depth: number = 0): void => {
    for (const each of ledger.held) {
      if (each.value === value && value !== undefined) each.isExcused = true;
    }
    if (value === state.it || Object(value) !== value || ArrayBuffer.isView(value) || depth > 2) {
      return;
    }
    for (
      const { value: inner } of Object.values(Object.getOwnPropertyDescriptors(value)).slice(0, 30)
    ) handOver(inner, depth + 1);
  };
  const later = (value?: unknown): Promise<unknown> =>
    new Promise((resolve) => waiting.push(resolve)).then(() => value === fail ? fail() : value);
  function fail(): never {
    throw (ledger.hasFailed = true, new Error("thrown on purpose"));
  }
  async function settle(): Promise<void> {
    for (let quiet = 0, turns = 0; quiet < 3 && turns < 500; turns++) {
      quiet = waiting.length + ledger.pending > 0 ? 0 : quiet + 1;
      for (const resolve of waiting.splice(0)) resolve();
      await (ledger.pending > 0 && turns > 100
        ? tools.sleep(1)
        : new Promise((resolve) => setImmediate(resolve)));
    }
  }
  async function elapse(ms: number, isDone: () => boolean = () => false): Promise<void> {
    await settle();
    for (
      let left = 40, until = tools.now() + ms;
      left > 0 && !isDone() && tools.advance(until - tools.now());
      left--
    ) await settle();
  }
  function listened<T extends object>(
    target: T,
    adders: string[],
    send: (type: string) => unknown,
  ): T {
    for (const name of adders) {
      const add = (target as Anything)[name] as Action;
      const value = (type: string, listener: unknown, ...rest: unknown[]): unknown => {
        const isOn = (): boolean =>
          tools.events.getEventListeners(target as EventTarget, type).some((each) =>
            each === listener || Object(each).listener === listener
          );
        // What has been aborted or destroyed calls nobody again.
        ledger.hold(
          "listener",
          () => isOn() && !["aborted", "destroyed"].some((key) => (target as Anything)[key]),
        );
        emits.push(() => type !== "abort" && isOn() && send(type));
        return add.call(target, type, listener, ...rest);
      };
      Object.defineProperty(target, name, { value, configurable: true, writable: true });
    }
    return target;
  }
  const emitting = <T extends Events>(it: T): T =>
    listened(it, ["on", "addListener", "prependListener"], (type) => {
      state.isEnding ||= /^(close|end|error|finish|exit)$/.test(type);
      return it.emit(type, type === "error" ? new Error("emitted on purpose") : "a");
    });
  function watched(child: Anything, held?: Held): Anything {
    const counts = new Map<PropertyKey, number>();
    if (held) Object.assign(held, { value: child, isOpen: () => counts.size === 0 });
    for (
      const key of Reflect.ownKeys(child).filter((key) =>
        typeof child[key] === "function" && !/^(on|once|off|emit|\w+Listeners?)$/.test(String(key))
      )
    ) {
      const method = child[key] as Action;
      child[key] = (...all: unknown[]): unknown => {
        const isDisposer = DISPOSERS.includes(key);
        const harm = isDisposer
          ? counts.has(key) && "released-twice"
          : held && counts.size > 0 && "use-after-close";
        if (harm && !held?.isExcused) {
          ledger.faults.push({ harm, resource: "child", stack: held?.stack ?? new Error().stack! });
        }
        if (isDisposer) {
          counts.set(key, 1),
            ledger.hasDisposed = true,
            child.destroyed ??= "on" in child || undefined;
        }
        // Its owner may wait to hear that it has closed.
        const tell = (): unknown =>
          [child.onclose, child.onClose].map((each) => typeof each === "function" && each()) &&
          (child.emit as Action)?.call(child, "close");
        if (isDisposer && !harm) later().then(tell).catch(() => {});
        return method(...all);
      };
    }
    return child;
  }
  function call(action: () => unknown): void {
    const isOver = ["disposed", "isDisposed", "destroyed", "closed", "isClosed"].some((key) =>
      state.it?.[key] === true
    );
    // A callback that calls back would otherwise go on until the stack is full.
    if (!state.it || state.isEnding || isOver || ++state.calls > 24) return;
    quietly(action).then((result) => {
      handOver(result);
      returned.push(result);
    });
  }
  function dispose(action: (done: Action) => unknown): void {
    if (!state.it) return;
    state.heldBefore ||= ledger.held.length + 1;
    state.isEnding = true, state.disposing++;
    const end = (done: Action): unknown =>
      action.length > 0 ? action(done) : Promise.resolve(action(done)).then(done);
    quietly(
      () => new Promise((resolve, reject) => Promise.resolve(end(resolve)).catch(reject)),
      () => refused = ledger.hasFailed ? refused : action as Action,
    )
      .then(() => state.disposing--);
  }
  async function make(action: () => unknown): Promise<unknown> {
    let isDone = false;
    const made = quietly(action).then((it) => (isDone = true, state.it = it as Anything));
    for (let turns = 0; turns < 5 && !isDone; turns++) await undefined;
    if (!isDone) await elapse(600_000, () => isDone);
    if (!isDone) return void (state.disposing = Infinity);
    if (typeof state.it?.on === "function") {
      quietly(() => (state.it!.on as Action)("error", () => {}));
    }
    // What could not be made has nothing to call, and must have left nothing behind.
    return (await made) ?? void (state.heldBefore = ledger.held.length + 1);
  }
  const isTimer = ({ resource }: Held): boolean => resource === "timer" || resource === "interval";
  const isLeft = (each: Held): boolean =>
    each.isOpen() && !each.isExcused &&
    (each.resource !== "timer" || (each.value as Timer & { hasRef(): boolean }).hasRef());

  async function finish(): Promise<{ faults: Fault[]; left: Held[] } | undefined> {
    await elapse(state.disposing > 0 ? 600_000 : 0, () => state.disposing === 0);
    // A class may refuse to be disposed while it is busy.
    const again = refused;
    refused = undefined;
    if (again) {
      await elapse(1000), dispose(again), await elapse(600_000, () => state.disposing === 0);
    }
    for (
      const each of returned.filter((each) =>
        each !== state.it && Object(each) === each
      ) as Anything[]
    ) {
      const ending = typeof each === "function"
        ? each
        : each[ENDINGS.find((key) => typeof each[key] === "function")!];
      const count = ledger.faults.length;
      if (ending) quietly(() => (ending as Action).call(each));
      ledger.faults.length = count;
    }
    // A short timer only puts something off, and one that the dispose has set is a part of it.
    await elapse(100);
    const old = ledger.held.slice(0, state.heldBefore - 1).filter(isTimer).filter(isLeft);
    if (old.length === 0) {
      await elapse(600_000, () => !ledger.held.some((each) => isTimer(each) && isLeft(each)));
    }
    const left = old.length > 0
      ? ledger.held.filter((each) =>
        old.includes(each) || each.resource === "listener" && isLeft(each)
      )
      : ledger.held.filter(isLeft);
    const leaks = left.map(({ resource, stack }): Fault => ({ harm: "leak", resource, stack }));
    return state.disposing > 0 || refused || ledger.isCrashed
      ? undefined
      : { faults: [...ledger.faults, ...leaks], left };
  }

  return {
    make,
    call,
    dispose,
    settle,
    elapse,
    later,
    fail,
    finish,
    state,
    path: tools.path,
    callLast: (action: () => unknown): void => (call(action), void (state.isEnding = true)),
    callback:
      (body: () => unknown = () => {}): Action => (
        ...all
      ) => (all.forEach((each) => handOver(each)), body()),
    child: (it: Anything): Anything => watched(it),
    madeChild: (it: Anything): Anything => watched(it, ledger.hold("child", () => true)),
    lent: (it: unknown): unknown => (returned.push(it), it),
    descriptor: (): number => tools.open("a.txt"),
    emitter: (): Events => emitting(new tools.events()),
    stream: (): Stream.PassThrough => new tools.stream.PassThrough().on("error", () => {}),
    target(): EventTarget {
      const it: EventTarget = listened(
        new EventTarget(),
        ["addEventListener"],
        (type) => it.dispatchEvent(new Event(type)),
      );
      return it;
    },
    signal: (): AbortSignal =>
      listened(controllers[controllers.push(new AbortController()) - 1]!.signal, [
        "addEventListener",
      ], () => {}),
    emit: (): void => [...emits].forEach((each) => quietly(each)),
    abort(): void {
      state.isEnding ||= controllers.length > 0;
      for (const each of controllers) each.abort();
    },
    failFileOperation: (nth: number): void => void (ledger.untilFailure = nth),
    async touch(): Promise<void> {
      await settle();
      if (!ledger.held.some(({ resource, isOpen }) => resource === "watcher" && isOpen())) return;
      for (const name of ["a.txt", "d.txt"]) tools.write(name);
      await tools.sleep(15), await settle();
    },
  };
}

/** A stand-alone program has the source of this too. */
export function newLedger(): Ledger {
  return {
    held: [],
    faults: [],
    pending: 0,
    untilFailure: 0,
    hasFailed: false,
    isCrashed: false,
    hold(resource, isOpen, more) {
      return this
        .held[this.held.push({ resource, isOpen, stack: new Error().stack!, ...more }) - 1]!;
    },
  };
}

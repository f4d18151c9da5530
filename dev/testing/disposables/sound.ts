// Classes that look as if they leaked, and do not.
import type { EventEmitter } from "node:events";
import { open } from "node:fs/promises";

let ticker: ReturnType<typeof setInterval> | undefined;
let flush: ReturnType<typeof setTimeout> | undefined;

/** The module's timers outlive each object. */
export class SharesTimers {
  constructor() {
    ticker ??= setInterval(() => {}, 1000);
  }
  touch(): void {
    clearTimeout(flush);
    flush = setTimeout(() => {}, 5000);
  }
  dispose(): void {}
}

/** What it returns is the caller's, and what it is given is only borrowed. */
export class HandsOut {
  subscribe(emitter: EventEmitter, _source: Disposable): () => void {
    const listener = (): void => {};
    emitter.on("data", listener);
    return () => void emitter.off("data", listener);
  }
  every(ms: number): Disposable {
    const timer = setInterval(() => {}, ms);
    return { [Symbol.dispose]: () => clearInterval(timer) };
  }
  build(create: () => Disposable): { made: Disposable } {
    return { made: create() };
  }
  close(): void {}
}

/** Its close waits for the writes, takes its time, and throws if it is called again. */
export class Graceful {
  #queue: Promise<unknown> = Promise.resolve();
  #isClosed = false;
  private constructor(readonly file: Awaited<ReturnType<typeof open>>) {}
  static async open(path: string): Promise<Graceful> {
    return new Graceful(await open(path, "a"));
  }
  write(text: string): void {
    this.#queue = this.#queue.then(() => this.file.write(text)).catch(() => {});
  }
  async close(): Promise<void> {
    if (this.#isClosed) throw new Error("closed already");
    this.#isClosed = true;
    await this.#queue;
    await new Promise((resolve) => setTimeout(resolve, 2000));
    await this.file.close();
  }
}

/** It ends with its signal, and an unref'd timeout holds nothing up. */
export class Abortable {
  readonly #own = new AbortController();
  readonly #timer = setInterval(() => {}, 1000);
  constructor({ signal }: { signal?: AbortSignal } = {}) {
    signal?.addEventListener("abort", () => this[Symbol.dispose](), { signal: this.#own.signal });
    setTimeout(() => {}, 60_000).unref();
  }
  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    this.#own.abort();
  }
}

/** It disposes each child that it has made, even one that comes late or throws. */
export function pool(options: { create: () => Promise<Disposable> }) {
  const [all, state] = [[] as Disposable[], { isClosed: false }];
  const end = (child: Disposable): void => {
    try {
      child[Symbol.dispose]();
    } catch { /* The others are still to be disposed. */ }
  };
  return {
    async grow(): Promise<void> {
      const child = await options.create();
      if (state.isClosed) end(child);
      else all.push(child);
    },
    destroy(): void {
      state.isClosed = true;
      all.splice(0).forEach(end);
    },
  };
}

/** Its `close` closes the circuit, and `closed` is true from the start. It falls back on another that it only borrows. */
export class Breaker {
  closed = true;
  readonly #timer = setInterval(() => {}, 1000);
  fallBackOn(_other: Breaker): void {}
  close(): void {
    this.closed = true;
  }
  shutdown(): void {
    clearInterval(this.#timer);
  }
}

/** A subscription ends with its source. */
export function follow(
  source: { onData(listener: () => void): Disposable } & Disposable,
): Disposable {
  source.onData(() => {});
  let isDone = false;
  return {
    [Symbol.dispose](): void {
      if (!isDone) isDone = true, source[Symbol.dispose]();
    },
  };
}

/** A read that the close overtakes tells its caller so. */
export class Reads {
  private constructor(readonly file: Awaited<ReturnType<typeof open>>) {}
  static async open(path: string): Promise<Reads> {
    return new Reads(await open(path));
  }
  async twice(): Promise<void> {
    await this.file.read();
    await this.file.read();
  }
  close(): Promise<void> {
    return this.file.close();
  }
}

/** It needs a real `Map`, although its types do not say so. */
export class Picky {
  readonly #timer = setInterval(() => {}, 1000);
  // deno-lint-ignore no-explicit-any
  constructor(table?: any) {
    if (table) table.size = 0;
    table?.set("a", 1);
  }
  dispose(): void {
    clearInterval(this.#timer);
  }
}

/** Neither is a factory. */
export const keys = (): IteratorObject<string> => new Set(["a"]).keys();
export const find = (): Disposable | undefined => undefined;

/** It trusts its logger and its clock, and the connection is someone else's. */
export class Service {
  readonly #timer = setInterval(() => {}, 1000);
  constructor(
    readonly metrics: { count(): void },
    log: () => void,
    now: () => number,
    getConnection: () => Disposable,
  ) {
    log(), now(), getConnection();
  }
  dispose(): void {
    this.metrics.count();
    clearInterval(this.#timer);
  }
}

/** Its close says that it has ended only later, and by then the first timer is over. */
export class EndsLater {
  constructor(readonly onEnd: () => void) {
    setTimeout(() => {}, 150);
  }
  close(): void {
    setTimeout(this.onEnd, 150);
  }
}

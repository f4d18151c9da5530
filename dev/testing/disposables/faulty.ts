// Each of these has one fault.
import { closeSync, fstatSync, openSync, watch } from "node:fs";
import process from "node:process";
import { Writable } from "node:stream";

export class Restarts {
  #timer: ReturnType<typeof setInterval> | undefined;
  start(): void {
    this.#timer = setInterval(() => {}, 1000);
  }
  dispose(): void {
    clearInterval(this.#timer);
  }
}

export class Listens {
  constructor(target: EventTarget) {
    target.addEventListener("change", () => {});
  }
  dispose(): void {}
}

export class Reopens {
  #fd: number;
  constructor(path: string) {
    this.#fd = openSync(path, "r");
  }
  reopen(path: string): void {
    closeSync(this.#fd);
    this.#fd = openSync(path, "r");
  }
  close(): void {
    closeSync(this.#fd);
  }
}

export class FailsHalfway {
  readonly #fd: number;
  constructor(path: string) {
    this.#fd = openSync(path, "r");
    fstatSync(this.#fd);
  }
  close(): void {
    closeSync(this.#fd);
  }
}

export class OpensLate {
  #file: Deno.FsFile | undefined;
  async load(path: string): Promise<void> {
    const file = await Deno.open(path);
    this.#file?.close();
    this.#file = file;
  }
  [Symbol.dispose](): void {
    this.#file?.close();
    this.#file = undefined;
  }
}

export class Watches {
  constructor(directory: string) {
    watch(directory, () => {});
  }
  close(): void {}
}

export class StopsAtAThrow {
  readonly #all: Disposable[] = [];
  add(create: () => Disposable): void {
    this.#all.push(create());
  }
  dispose(): void {
    for (const each of this.#all.splice(0)) each[Symbol.dispose]();
  }
}

/** It returns the same type as the sound `follow` does. */
export function onSignal(): Disposable {
  process.on("SIGHUP", () => {});
  return { [Symbol.dispose]() {} };
}

export class Jitters extends Writable {
  constructor() {
    super();
    setTimeout(() => setInterval(() => {}, 1000), 200 + Math.random() * 100).unref();
  }
}

export class DropsLate<T> {
  readonly #all: T[] = [];
  constructor(readonly options: { create(): Promise<T>; destroy(made: T): void }) {}
  async grow(): Promise<void> {
    this.#all.push(await this.options.create());
  }
  close(): void {
    for (const each of this.#all.splice(0)) this.options.destroy(each);
  }
}

/** A dispose during the job does not stop the next one. */
export class Rearms {
  #timer: ReturnType<typeof setTimeout> | undefined;
  constructor(readonly job: () => Promise<void>) {
    this.#arm();
  }
  #arm(): void {
    this.#timer = setTimeout(() => this.job().catch(() => {}).then(() => this.#arm()), 1000);
  }
  dispose(): void {
    clearTimeout(this.#timer);
  }
}

export class Subscribes {
  constructor(store: { subscribe(listener: () => void): () => void }) {
    store.subscribe(() => {});
  }
  dispose(): void {}
}

export class OnlyAsync {
  readonly #timer = setInterval(() => {}, 1000);
  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve(clearInterval(this.#timer));
  }
  [Symbol.dispose](): void {}
}

export class Sets {
  set every(ms: number) {
    setInterval(() => {}, ms);
  }
  dispose(): void {}
}

export function sink(): ((line: string) => void) & Disposable {
  const write = (): void => void setInterval(() => {}, 1000);
  return Object.assign(write, { [Symbol.dispose]() {} });
}

/** Its first timer is so short that a real clock would run it during any wait. */
export class StartsAtOnce {
  #isStarted = false;
  constructor() {
    setTimeout(() => this.#isStarted = true);
  }
  async send(path: string): Promise<void> {
    await Deno.stat(path);
    if (!this.#isStarted) setInterval(() => {}, 1000);
  }
  dispose(): void {}
}

/** It waits for each child before it closes, but forgets one that comes after the time-out. */
export class TimesOut {
  readonly #all: Promise<Disposable | undefined>[] = [];
  constructor(readonly create: () => Promise<Disposable>) {}
  grow(): void {
    const { promise, resolve } = Promise.withResolvers<Disposable | undefined>();
    const timer = setTimeout(resolve, 1000);
    this.#all.push(promise);
    Promise.try(this.create).then(resolve, () => resolve(undefined)).then(() =>
      clearTimeout(timer)
    );
  }
  async close(): Promise<void> {
    await Promise.allSettled(
      this.#all.splice(0).map(async (each) => (await each)?.[Symbol.dispose]()),
    );
  }
}

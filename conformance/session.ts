import { onDeno } from "../sandbox/deno.ts";
import { type Limits, siblingModule } from "../sandbox/protocol.ts";
import { Crash, Sandbox } from "../sandbox/sandbox.ts";
import type { RunResult } from "./outcome.ts";
import type { service } from "./service.ts";
import type { Shape } from "./shape.ts";
import type { LoadedImplementation } from "./loaded_implementation.ts";

/** Long enough for Deno to fetch a plug-in's dependencies. */
export function loadLimits(timeScale: number): Limits {
  return { stallMs: 20_000 * Math.max(1, timeScale) };
}

const MEMORY_MB = 640;

/** What one implementation's check may spend, shared by its sessions. */
export class Allowance {
  #leftMs: number;
  #lostMs = 0;

  constructor(totalMs: number, readonly timeScale: number) {
    this.#leftMs = totalMs * timeScale;
  }

  /** Why no more scenarios are to be started, if that is so. */
  get exhausted(): string | undefined {
    if (this.#lostMs > 7000 * this.timeScale) {
      return "not run, because earlier scenarios hung or crashed";
    }
    return this.#leftMs > 0 ? undefined : "not run, because the check ran out of time";
  }

  charge(ms: number): void {
    this.#leftMs -= ms;
  }

  /** More scenarios would mostly repeat a hang or a crash that is already on record. */
  chargeCrash(ms: number): void {
    this.#lostMs += ms;
  }
}

/** Requests to one implementation, in a child that is started on demand and replaced on `reset`. */
export class Session implements AsyncDisposable {
  printed: string | undefined;
  /** What the last request spent. */
  lastMs = 0;
  #sandbox: Sandbox | undefined;

  constructor(
    readonly subject: Pick<LoadedImplementation, "target" | "grants">,
    readonly timeScale: number,
    readonly watched: boolean = true,
  ) {}

  /** Starts a fresh child. Throws {@linkcode Crash} if the implementation does not load. */
  async load(): Promise<Shape> {
    await this.reset();
    const { subject: { target, grants }, watched } = this;
    this.#sandbox = new Sandbox(onDeno({
      entry: siblingModule(import.meta.url, "./child"),
      module: target.url,
      // With one thread, the processor time does not depend on how many cores are free.
      v8Flags: [`--max-old-space-size=${MEMORY_MB}`, "--expose-gc", "--single-threaded-gc"],
      grants,
      memoryMb: MEMORY_MB,
      watched,
    }));
    return await this.#sandbox.ask("load", target, loadLimits(this.timeScale));
  }

  /** The child's finding. If the child ends instead, that is the finding. */
  async ask(call: keyof typeof service, argument: object, limits: Limits): Promise<RunResult> {
    const { timeScale } = this;
    const [stallMs, totalMs] = [limits.stallMs * timeScale, limits.totalMs! * timeScale];
    try {
      if (this.#sandbox === undefined) await this.load();
      const before = this.#sandbox!.spentMs;
      const finding = await this.#sandbox!.ask<RunResult | undefined>(call, {
        timeScale,
        ...argument,
      }, { stallMs, totalMs });
      this.lastMs = this.#sandbox!.spentMs - before;
      return finding ?? {};
    } catch (error) {
      await this.reset();
      if (!(error instanceof Crash)) throw error;
      const hung = error.alarm === "spinning" || error.alarm === "blocked";
      this.lastMs = error.alarm === "slow" ? totalMs : hung ? stallMs : 1000;
      if (error.alarm === "slow") return { undecided: `it ${error.message}` };
      const expected = "the implementation to return, and the process to go on";
      return {
        violation: { expected, happened: `it ${error.message}` },
        crashed: hung ? "hung" : "ended",
      };
    }
  }

  async reset(): Promise<void> {
    this.printed ??= this.#sandbox?.printed;
    await this.#sandbox?.[Symbol.asyncDispose]();
    this.#sandbox = undefined;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.reset();
  }
}

import type { Request } from "../sandbox/protocol.ts";
import { Crash, Sandbox } from "../sandbox/sandbox.ts";
import type { Breach } from "./outcome.ts";
import { DEFAULT_SEARCH } from "./programs/search.ts";
import type { Subject } from "./subject.ts";

/** The time that one implementation's check may take, shared by its sessions. */
export class Allowance {
  readonly #deadline: number;
  #lostMs = 0;

  /** The default leaves room within 30 seconds. Only asking for more programs extends it. */
  constructor(runs: number = 0) {
    this.#deadline = performance.now() + 22_000 + 50 * Math.max(0, runs - DEFAULT_SEARCH.runs);
  }

  get leftMs(): number {
    return Math.max(0, this.#deadline - performance.now());
  }

  /** Whether more scenarios would only repeat a hang or a crash that is already on record. */
  get exhausted(): boolean {
    return this.leftMs === 0 || this.#lostMs > 6000;
  }

  chargeCrash(ms: number): void {
    this.#lostMs += Math.max(ms, 1000);
  }
}

/** A breach that ended the child. */
export interface Fault extends Breach {
  crashedAfterMs?: number;
}

/** Requests to one implementation, in a child that is started on demand and replaced on `reset`. */
export class Session implements AsyncDisposable {
  printed: string | undefined;
  #sandbox: Sandbox | undefined;

  constructor(
    readonly subject: Subject,
    readonly allowance: Allowance,
    readonly memoryMb: number = 512,
  ) {}

  async ask(request: Request, limitMs: number): Promise<Fault | undefined> {
    const start = performance.now();
    try {
      if (this.#sandbox === undefined) {
        const { target, grants } = this.subject;
        this.#sandbox = new Sandbox(target, { grants, memoryMb: this.memoryMb });
        await this.#sandbox.load(this.allowance.leftMs);
      }
      return await this.#sandbox.ask(request, Math.min(limitMs, this.allowance.leftMs));
    } catch (error) {
      await this.reset();
      if (!(error instanceof Crash)) throw error;
      return {
        expected: "the implementation to return, and the process to go on",
        happened: `it ${error.message}`,
        crashedAfterMs: performance.now() - start,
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

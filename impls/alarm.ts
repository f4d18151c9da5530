/** An engine takes a longer delay for none at all. */
const LONGEST_MS = 2 ** 31 - 1;

/** What `setTimeout` returns on Deno, Node.js and Bun. A browser's timers keep nothing alive. */
interface Timer {
  ref?(): unknown;
  unref?(): unknown;
}

/** One timer for many deadlines. Its times are those of `performance.now`, which a change of date leaves alone. */
export class Alarm {
  #timer: Timer | undefined;
  #dueAt = Infinity;
  #keepsAlive = false;

  /** `ring` must set the alarm again for each deadline that is left. It may be called early. */
  constructor(readonly ring: () => void) {}

  /** Makes sure that it rings by `time`. */
  ringBy(time: number): void {
    if (time >= this.#dueAt) return;
    this.cancel();
    this.#dueAt = time;
    const delay = Math.min(LONGEST_MS, Math.max(1, Math.ceil(time - performance.now())));
    this.#timer = setTimeout(() => (this.cancel(), this.ring()), delay) as Timer;
    if (!this.#keepsAlive) this.#timer.unref?.();
  }

  /** Says whether the process is to stay alive for it. */
  keepAlive(keeps: boolean): void {
    if (keeps === this.#keepsAlive) return;
    this.#keepsAlive = keeps;
    if (keeps) this.#timer?.ref?.();
    else this.#timer?.unref?.();
  }

  cancel(): void {
    clearTimeout(this.#timer as number);
    this.#timer = undefined;
    this.#dueAt = Infinity;
  }
}

/** A gap between two beats that is longer than this is a pause, not a busy machine. */
const PAUSE_MS = 1500;

/** The time of a run, without any for which it was stopped or the machine slept. */
export class Stopwatch implements Disposable {
  #ms = 0;
  #pauses = 0;
  #last: readonly [number, number];
  readonly #beat = setInterval(() => this.#advance(), 250);

  /** `read` gives the monotonic clock and the calendar, in milliseconds. */
  constructor(readonly read: () => [number, number] = () => [performance.now(), Date.now()]) {
    this.#last = read();
  }

  get ms(): number {
    this.#advance();
    return this.#ms;
  }

  get pauses(): number {
    this.#advance();
    return this.#pauses;
  }

  #advance(): void {
    const next = this.read();
    const gap = next[0] - this.#last[0];
    // Only the calendar goes on while the machine sleeps.
    if (Math.max(gap, next[1] - this.#last[1]) > PAUSE_MS) this.#pauses++;
    else this.#ms += gap;
    this.#last = next;
  }

  [Symbol.dispose](): void {
    clearInterval(this.#beat);
  }
}

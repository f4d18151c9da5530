/** Calls a function once a second. A second `start` loses the first interval. */
export class Poller {
  #timer: ReturnType<typeof setInterval> | undefined;
  constructor(readonly poll: () => void) {}

  start(): void {
    this.#timer = setInterval(this.poll, 1000);
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
  }
}

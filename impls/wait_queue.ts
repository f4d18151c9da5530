interface Waiter<T> {
  resolve(value: T): void;
  reject(reason: unknown): void;
  signal: AbortSignal | undefined;
  /** Left out if there is none: V8 would allocate for a stored `Infinity`. */
  deadline: number | undefined;
  previous: Waiter<T> | undefined;
  next: Waiter<T> | undefined;
}

/** Callers who wait their turn. Joining, being answered and aborting each take constant time. */
export class WaitQueue<T> {
  size = 0;
  #first: Waiter<T> | undefined;
  #last: Waiter<T> | undefined;
  /** Each signal gets one listener, however many wait on it: engines search the listeners on every change. */
  readonly #bySignal = new Map<AbortSignal, { waiters: Set<Waiter<T>>; onAbort(): void }>();

  /** `onAbort` hears when callers have left by a signal. */
  constructor(readonly onAbort?: () => void) {}

  /** The deadline that the first caller came with. */
  get firstDeadline(): number {
    return this.#first?.deadline ?? Infinity;
  }

  /** Joins the end of the queue. If `signal` aborts, the caller leaves it and gets the reason. */
  wait(signal: AbortSignal | undefined, deadline?: number): Promise<T> {
    return new Promise((resolve, reject) => {
      const waiter: Waiter<T> = {
        resolve,
        reject,
        signal,
        deadline,
        previous: this.#last,
        next: undefined,
      };
      if (signal) this.#waitersOn(signal).add(waiter);
      if (this.#last) this.#last.next = waiter;
      else this.#first = waiter;
      this.#last = waiter;
      this.size++;
    });
  }

  /** There must be a first. */
  resolveFirst(value: T): void {
    this.#remove(this.#first!).resolve(value);
  }

  rejectFirst(reason: unknown): void {
    this.#remove(this.#first!).reject(reason);
  }

  #waitersOn(signal: AbortSignal): Set<Waiter<T>> {
    const known = this.#bySignal.get(signal);
    if (known) return known.waiters;
    const waiters = new Set<Waiter<T>>();
    const onAbort = (): void => {
      waiters.forEach((waiter) => this.#remove(waiter).reject(signal.reason));
      this.onAbort?.();
    };
    signal.addEventListener("abort", onAbort);
    this.#bySignal.set(signal, { waiters, onAbort });
    return waiters;
  }

  #remove(waiter: Waiter<T>): Waiter<T> {
    const { previous, next, signal } = waiter;
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    this.size--;
    const shared = signal && this.#bySignal.get(signal)!;
    if (shared?.waiters.delete(waiter) && shared.waiters.size === 0) {
      signal!.removeEventListener("abort", shared.onAbort);
      this.#bySignal.delete(signal!);
    }
    return waiter;
  }
}

/** A pool's call of `create` or `validate`. */
export interface Call {
  /** Left out if there is none: V8 would allocate for a stored `Infinity`. */
  deadline: number | undefined;
  controller: AbortController | undefined;
  /** Counts all the pool's calls, so that it tells which of two is older. */
  order: number;
  /** A call is abandoned once there is nobody left for whom it was made. */
  state: "awaited" | "abandoned" | "over";
  previous: Call | undefined;
  next: Call | undefined;
}

export const NO_CALL: Call = {
  deadline: undefined,
  controller: undefined,
  order: 0,
  state: "over",
  previous: undefined,
  next: undefined,
};

/** The calls of one kind that have not ended, the oldest first. */
export class CallsUnderWay<C extends Call> {
  size = 0;
  awaited = 0;
  first: C | undefined;
  #last: C | undefined;

  add(call: C): void {
    call.state = "awaited";
    call.previous = this.#last;
    if (this.#last) this.#last.next = call;
    else this.first = call;
    this.#last = call;
    this.size++;
    this.awaited++;
  }

  /** Returns false if the call was over already. */
  remove(call: C): boolean {
    const { state, previous, next } = call;
    if (state === "over") return false;
    if (previous) previous.next = next;
    else this.first = next as C;
    if (next) next.previous = previous;
    else this.#last = previous as C;
    call.previous = call.next = undefined;
    call.state = "over";
    this.size--;
    if (state === "awaited") this.awaited--;
    return true;
  }

  abandon(call: C): void {
    call.state = "abandoned";
    this.awaited--;
  }

  all(): C[] {
    const calls: C[] = [];
    for (let call = this.first; call; call = call.next as C) calls.push(call);
    return calls;
  }

  oldestAwaited(): C | undefined {
    let call = this.awaited > 0 ? this.first : undefined;
    while (call && call.state !== "awaited") call = call.next as C;
    return call;
  }
}

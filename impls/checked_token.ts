/** What a `Checked` hands out, and what it gives the implementation that it wraps. */
import type { Deleter } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { printsAs } from "./inspect.ts";
import type { Marks } from "./marks.ts";
import type { Place } from "./call_site.ts";

/** What the wrapped implementation owns in place of the value, so that its disposal is seen. */
export class StandIn implements Disposable {
  refs = 0;
  /** What each weak handle to an alias gives. It is kept here, so that it goes with the value. */
  members: WeakMap<Token, unknown> | undefined;
  owners = 0;

  constructor(
    public value: unknown,
    public deleter: Deleter<never> | undefined,
    readonly owned: Marks | undefined,
  ) {}

  [Symbol.dispose](): void {
    const { value, deleter } = this;
    this.value = this.deleter = this.members = undefined;
    this.owned?.delete(value);
    destroy(value as never, deleter);
  }
}

interface Maker {
  release(handle: never): void;
  weak?: { release(weak: never): void };
}

/** The run-time form of both an owner and an observer. It is spent once it has no stand-in. */
export class Token implements Disposable {
  /** Live owners form a list. A `Set` would hash each one, and take twice the time. */
  older: Token | undefined;
  newer: Token | undefined;

  static {
    printsAs(this.prototype, "CheckedHandle", ({ kind, standIn, value }) => {
      if (standIn === undefined) return { state: "empty" };
      if (kind === "handle") return { state: "live", useCount: standIn.owners, value };
      return { state: standIn.owners > 0 ? "observing" : "expired", useCount: standIn.owners };
    });
  }

  constructor(
    readonly maker: Maker,
    readonly kind: "handle" | "weak handle",
    public standIn: StandIn | undefined,
    public inner: unknown,
    public value: unknown,
    public place: Place | undefined,
  ) {}

  [Symbol.dispose](): void {
    if (this.standIn) {
      (this.kind === "handle" ? this.maker : this.maker.weak!).release(this as never);
    }
  }
}

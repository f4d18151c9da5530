import type { Call } from "./calls_under_way.ts";
import { ReleasedError } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";

/** The use of one value of an `AsyncPool`. `using` and `await using` release it. */
export interface Loan<T> extends Disposable, AsyncDisposable {
  /** The value. Throws {@linkcode ReleasedError} once the loan has ended. */
  get(): T;
  /** Gives the value back. Throws {@linkcode ReleasedError} if the loan has ended. */
  release(): void;
  /** Ends the loan and frees the value, and settles as that does. Rejects if the loan has ended. */
  discard(): Promise<void>;
}

/** A value, with the times that its pool keeps for it. It is also the record of the value's validation. */
export interface Entry<T> extends Call {
  readonly value: T;
  readonly expiresAt: number;
  idleSince: number;
}

export interface Lender<T> {
  takeBack(entry: Entry<T>): void;
  free(entry: Entry<T>): Promise<void>;
}

export class PoolLoan<T> implements Loan<T> {
  #lender: Lender<T> | undefined;
  #entry: Entry<T> | undefined;

  static {
    printsAs(this.prototype, "Loan", (loan) => ownerFields(!!loan.#lender, loan));
  }

  constructor(lender: Lender<T>, entry: Entry<T>) {
    this.#lender = lender;
    this.#entry = entry;
  }

  get isEmpty(): boolean {
    return this.#lender === undefined;
  }

  get(): T {
    this.#require("read");
    return this.#entry!.value;
  }

  release(): void {
    this.#require("release").takeBack(this.#end());
  }

  async discard(): Promise<void> {
    await this.#require("discard").free(this.#end());
  }

  [Symbol.dispose](): void {
    if (this.#lender) this.release();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve(this[Symbol.dispose]());
  }

  #require(action: string): Lender<T> {
    if (this.#lender === undefined) {
      throw new ReleasedError(`Cannot ${action} the loan: it has ended`);
    }
    return this.#lender;
  }

  #end(): Entry<T> {
    const entry = this.#entry!;
    this.#lender = undefined;
    this.#entry = undefined;
    return entry;
  }
}

import { describeThrown } from "../../sandbox/thrown.ts";
import { Tracked } from "./tracked.ts";

/** How many of the last steps a failure shows. */
const SHOWN = 16;
/** After this many, the last few explain nothing, and the names of all the handles would pass for a leak. */
const MOST = 5000;
/** These change nothing, so only the very last one is worth a line. */
const READS = /^(get|useCount)\(/;

/** What a scenario has done so far, as lines to print with its failure. It keeps no handle alive. */
export class StepLog {
  #lines: { text: string }[] = [];
  #isCut = false;
  readonly #objects = new WeakMap<object, string>();
  readonly #primitives = new Map<unknown, string>();
  #handles = 0;

  #count = 0;

  get lines(): string[] | undefined {
    if (this.#count > MOST || this.#lines.length === 0) return undefined;
    return [...this.#isCut ? ["…"] : [], ...this.#lines.map(({ text }) => text)];
  }

  /** Starts afresh, since what came before no longer matters. */
  clear(): void {
    this.#lines = [];
    this.#isCut = false;
    this.#count = 0;
  }

  add(text: string): { text: string } {
    this.#count++;
    if (READS.test(this.#lines.at(-1)?.text ?? "")) this.#lines.pop();
    if (this.#lines.push({ text }) > SHOWN) this.#isCut = !!this.#lines.shift();
    return this.#lines.at(-1)!;
  }

  /** Adds a call of the implementation. The function that it returns takes the handle that the call gave. */
  addCall(label: string, args: readonly unknown[]): ((handle: unknown) => void) | undefined {
    if (this.#count > MOST) return undefined;
    const line = this.add(`${label}(${args.map((each) => this.#nameOf(each)).join(", ")})`);
    return (handle) => {
      if (handle !== undefined && !(handle instanceof Tracked) && !this.#known(handle)) {
        const name = `h${++this.#handles}`;
        if (Object(handle) === handle) this.#objects.set(handle as object, name);
        else this.#primitives.set(handle, name);
      }
      line.text = `${this.#nameOf(handle)} = ${line.text}`;
    };
  }

  #known(value: unknown): string | undefined {
    return this.#objects.get(value as object) ?? this.#primitives.get(value);
  }

  #nameOf(value: unknown): string {
    if (value instanceof Tracked) return value.name.replace(/,$/, "");
    return this.#known(value) ??
      (typeof value === "function" ? "a function" : describeThrown(value).slice(0, 40));
  }
}

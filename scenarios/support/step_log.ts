import { describeThrown } from "../../sandbox/thrown.ts";
import { Tracked } from "./tracked.ts";

/** How many of the last steps a failure shows. */
const SHOWN = 16;
/** After this many steps handles get no names, since so many names would pass for a leak. */
const MOST_NAMED = 5000;
const MOST_INDENTED = 6;
/** These change nothing, so only the very last one is worth a line. */
const READS = ["get", "useCount"];

/** Text, or a resource by its name and by the order in which the resources came. */
type Part = string | { name: string; number: number };

interface LoggedCall {
  /** The operation, if the step is a call of the implementation. Its parts are then its arguments. */
  call?: string;
  parts: Part[];
  result?: Part;
  /** How many disposes it happened inside, and how often it happened in a row. */
  depth: number;
  times: number;
}

const isSame = (a: LoggedCall, b: LoggedCall): boolean =>
  a.call === b.call && a.depth === b.depth &&
  JSON.stringify([a.parts, a.result]) === JSON.stringify([b.parts, b.result]);

/** The names of handles of one kind. It keeps none of them alive. */
class Names {
  readonly #objects = new WeakMap<object, string>();
  readonly #primitives = new Map<unknown, string>();
  #count = 0;

  constructor(readonly prefix: string) {}

  of(handle: unknown): string | undefined {
    return this.#objects.get(handle as object) ?? this.#primitives.get(handle);
  }

  give(handle: unknown): void {
    if (this.of(handle)) return;
    const name = `${this.prefix}${++this.#count}`;
    if (Object(handle) === handle) this.#objects.set(handle as object, name);
    else this.#primitives.set(handle, name);
  }
}

export interface LogOptions {
  /** Gives handles no names, for a large scenario. */
  isBrief?: boolean;
  /** Hears the lines before each call, for a process that may not live to tell them. */
  tell?(lines: string[]): void;
}

/** What a scenario has done so far, as lines to print with its failure. */
export class StepLog {
  /** How many disposes are under way. */
  #depth = 0;
  #steps: LoggedCall[] = [];
  /** How often each operation was called in the steps that are no longer shown. */
  #earlier: Map<string | undefined, number> = new Map();
  #count = 0;
  readonly #owners = new Names("h");
  readonly #observers = new Names("w");
  readonly #numbers = new WeakMap<Tracked, number>();
  #resources = 0;

  constructor(readonly options: LogOptions = {}) {}

  get lines(): string[] | undefined {
    if (this.#steps.length === 0) return undefined;
    const calls = [...this.#earlier].filter(([call]) => call).map(([call, times]) =>
      `${call} ${times === 1 ? "once" : `${times.toLocaleString("en")} times`}`
    );
    const earlier = calls.length > 0 ? `… ${calls.join(", ")}, and then:` : "…";
    return [...this.#earlier.size > 0 ? [earlier] : [], ...this.#text(({ name }) => name)];
  }

  /** Equal for two scenarios that took the very same steps, whatever they call their resources. */
  get whole(): string | undefined {
    const isWhole = this.#steps.length > 0 && this.#earlier.size === 0 && this.#isNaming;
    return isWhole ? this.#text(({ number }) => `r${number}`).join("; ") : undefined;
  }

  /** Starts afresh, since what came before no longer matters. */
  clear(): void {
    this.#steps = [];
    this.#earlier = new Map();
    this.#count = 0;
  }

  /** Runs what a dispose does, whose steps are then indented. */
  nested<T>(action: () => T): T {
    this.#depth++;
    try {
      return action();
    } finally {
      this.#depth--;
    }
  }

  add(...parts: (string | Tracked)[]): void {
    this.#push({
      depth: this.#depth,
      times: 1,
      parts: parts.map((each) => each instanceof Tracked ? this.#partOf(each) : each),
    });
  }

  /** Adds a call of the implementation. The function that it returns takes the handle that the call gave. */
  addCall(call: string, args: readonly unknown[]): (handle: unknown) => void {
    const takes = call.startsWith("weak.") && call !== "weak.create"
      ? this.#observers
      : this.#owners;
    const step: LoggedCall = {
      call,
      depth: this.#depth,
      times: 1,
      parts: args.map((each) => this.#partOf(each, takes)),
    };
    this.#push(step);
    return (handle) => {
      const gives = call === "weak.create" ? this.#observers : this.#owners;
      if (handle !== undefined && this.#isNaming) gives.give(handle);
      step.result = this.#partOf(handle, gives);
    };
  }

  get #isNaming(): boolean {
    return !this.options.isBrief && this.#count <= MOST_NAMED;
  }

  #push(step: LoggedCall): void {
    this.#count++;
    if (READS.includes(this.#steps.at(-1)?.call!)) this.#steps.pop();
    const [before, last] = this.#steps.slice(-2);
    if (last && isSame(before!, last)) before!.times += this.#steps.pop()!.times;
    if (this.#steps.push(step) > SHOWN) {
      const { call, times } = this.#steps.shift()!;
      this.#earlier.set(call, (this.#earlier.get(call) ?? 0) + times);
    }
    if (this.#count <= MOST_NAMED) this.options.tell?.(this.lines!);
    else if (this.#count % 1024 === 0) this.options.tell?.([...this.lines!, "…"]);
  }

  #partOf(value: unknown, names: Names = this.#owners): Part {
    if (value instanceof Tracked) {
      if (this.#isNaming && !this.#numbers.has(value)) this.#numbers.set(value, ++this.#resources);
      return { name: value.name, number: this.#numbers.get(value)! };
    }
    if (typeof value === "function") return names.of(value) ?? "a function";
    return names.of(value) ??
      (Object(value) === value ? "a handle" : describeThrown(value).slice(0, 40));
  }

  #text(nameOf: (resource: Exclude<Part, string>) => string): string[] {
    const text = (part: Part): string => typeof part === "string" ? part : nameOf(part);
    // A resource's name may end in a comma, to fit into a sentence.
    const bare = (part: Part): string => text(part).replace(/,$/, "");
    return this.#steps.map(({ call, parts, result, depth, times }) => {
      const line = call
        ? `${result ? `${bare(result)} = ` : ""}${call}(${parts.map(bare).join(", ")})`
        : parts.map(text).join("");
      const repeats = times > 1 ? `, ${times.toLocaleString("en")} times` : "";
      return "    ".repeat(Math.min(depth, MOST_INDENTED)) + line + repeats;
    });
  }
}

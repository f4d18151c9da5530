/** Writes the arguments of a call as JavaScript, by their types and their names. */
import { Random } from "../programs/random.ts";
import { DISPOSERS, type Maker, type Parameter, type Type } from "./description.ts";
import { suggests, typeByName } from "./guesses.ts";

/** A call is picked by two numbers. The second says how much of what is optional it gets, from nothing up to this. */
export const MOST_RICHNESS = 11;

/** How long a slow callback takes: longer than the shortest time-out that we give. */
const SLOW_MS = 2000;

/** A helper that only watches a value, so that a stand-alone program may do without it. */
export type Wrapper = "callback" | "lent" | "announcing" | "watchChild" | "watchListeners";

/** The names that the code of a program may use. `run.ts` and `snippets.ts` each define them. */
export type Helper =
  | Wrapper
  | "calling"
  | "disposing"
  | "later"
  | "fail"
  | "openFile"
  | "resolve"
  | "controller"
  | "emitter"
  | "target"
  | "Buffer"
  | "EventEmitter"
  | "PassThrough";

export interface Spelling {
  /** The code that calls a maker, before its arguments. */
  calleeOf(maker: Maker): string;
  /** The callback for a dispose that takes one. */
  done: string;
  keeps(wrapper: Wrapper): boolean;
}

/** A call of the object that a callback may make. */
export interface Reentry {
  helper: "calling" | "disposing";
  code: string;
}

const keyOf = (name: string): string =>
  /^[\w$]+$|^\[Symbol/.test(name) ? name : JSON.stringify(name);

/** Many classes do nothing without such an option, although its type says that it may be left out. */
const isOftenNeeded = ({ name }: Parameter): boolean =>
  (["file", "folder", "factory"] as const).some((what) => suggests(name, what));

const givesPromise = (type: Type): boolean =>
  type.is === "function"
    ? givesPromise(type.returns)
    : type.is === "union"
    ? type.of.some(givesPromise)
    : type.is === "promise";

const DISPOSABLE: Type = {
  is: "object",
  fields: [{
    name: "dispose",
    type: { is: "function", returns: { is: "nothing" } },
    isOptional: false,
  }],
};

/** The same factory, but with a child wherever any value would do. */
function makingChildren(type: Type): Type {
  if (type.is === "function") return { ...type, returns: makingChildren(type.returns) };
  if (type.is === "promise") return { ...type, of: makingChildren(type.of) };
  if (type.is === "union") return { ...type, of: type.of.map(makingChildren) };
  return type.is === "unknown" ? DISPOSABLE : type;
}

export class Arguments {
  /** The place of each thing that the code has and could do without, and the helpers that it uses. */
  readonly extras: string[] = [];
  readonly uses = new Set<Helper>();

  constructor(
    readonly spelling: Spelling,
    readonly reentries: readonly Reentry[],
    readonly choice: { seed: number; richness: number; omitted: readonly string[] },
  ) {}

  /** Each value has numbers of its own, so that a call with less richness keeps the values that it still has. */
  #random(at: string): Random {
    const random = new Random(
      [...at].reduce(
        (sum, each) => Math.imul(sum, 31) + each.charCodeAt(0) | 0,
        Math.imul(this.choice.seed, 2654435761),
      ),
    );
    return random.below(1), random;
  }

  #has(at: string, share: number): boolean {
    const chance = 100 * share * this.choice.richness / MOST_RICHNESS;
    return this.#random(`${at}?`).below(100) < chance && this.#takesExtra(at);
  }

  #takesExtra(at: string): boolean {
    if (this.choice.omitted.includes(at)) return false;
    this.extras.push(at);
    return true;
  }

  #use(helper: Helper): string {
    this.uses.add(helper);
    return helper;
  }

  #wrap(wrapper: Wrapper, code: string, more: string = ""): string {
    return this.spelling.keeps(wrapper) ? `${this.#use(wrapper)}(${code}${more})` : code;
  }

  list(parameters: readonly Parameter[], at: string = ""): string {
    const values = parameters.map(({ name, type, isOptional }, index) =>
      isOptional && !this.#has(at + index, 1.5) ? "undefined" : this.#value(type, name, at + index)
    );
    return values.slice(0, values.findLastIndex((each) => each !== "undefined") + 1).join(", ");
  }

  #number(name: string, random: Random): string {
    if (suggests(name, "descriptor")) return `${this.#use("openFile")}()`;
    if (suggests(name, "duration")) return random.pick(["1000", "5000", "60000"])!;
    return suggests(name, "offset")
      ? "0"
      : random.pick(suggests(name, "count") ? ["1", "2", "10"] : ["1", "2", "1000"])!;
  }

  #string(name: string, random: Random): string {
    if (suggests(name, "folder")) return `${this.#use("resolve")}(".")`;
    if (suggests(name, "file") || suggests(name, "descriptor")) {
      const file = random.pick(["a.txt", "a.txt", "b.txt", "c.txt", "new.txt", "."]);
      return `${this.#use("resolve")}("${file}")`;
    }
    if (suggests(name, "schedule")) return '"* * * * * *"';
    if (suggests(name, "url")) return '"http://127.0.0.1:9/"';
    // Any text may be taken for a path, and these files are in the scratch folder.
    return suggests(name, "encoding") ? '"utf8"' : random.pick(['"a.txt"', '"b.txt"'])!;
  }

  #function(
    { returns }: Type & { is: "function" },
    name: string,
    at: string,
    isMethod: boolean = false,
  ): string {
    const random = this.#random(at);
    const gives = returns.is === "union" ? random.pick(returns.of)! : returns;
    const isAsync = gives.is === "promise" || gives.is === "unknown" && random.oneIn(2);
    const inner = gives.is === "promise" ? gives.of : gives;
    // Nobody expects a logger to throw or to call back, nor a plain method of a service, nor a function that only works out a value.
    const isPlain = isMethod && gives.is === "nothing" && !suggests(name, "callback") &&
      !DISPOSERS.includes(name);
    const isTame = isPlain || suggests(name, "log") || suggests(name, "getter") && !isAsync ||
      ["number", "string", "boolean", "date"].includes(gives.is);
    const throws = !isTame && this.#has(`${at} throws`, 0.15);
    const value = throws || inner.is === "nothing"
      ? ""
      : inner.is === "function" && suggests(name, "subscribes")
      ? `(${this.#wrap("watchChild", "{ unsubscribe() {} }")}).unsubscribe`
      : this.#value(inner, "", `${at}>`, suggests(name, "getter") ? "lent" : "made");
    const result = isAsync
      ? `${this.#use("later")}(${
        this.#has(`${at} is slow`, 0.2) ? `${value || "undefined"}, ${SLOW_MS}` : value
      })`
      : value.startsWith("{")
      ? `(${value})`
      : value || "{}";
    let code = `() => ${result}`;
    if (throws) code = isAsync ? `${code}.then(${this.#use("fail")})` : this.#use("fail");
    else if (!isTame && !DISPOSERS.includes(name) && this.#has(`${at} calls back`, 0.25)) {
      const reentry = random.pick(this.reentries)!;
      code = `${this.#use(reentry.helper)}(() => ${reentry.code}${
        result === "{}" ? "" : `, ${code}`
      })`;
    }
    return this.#wrap("callback", code);
  }

  #object(
    { fields, isEmitter }: Type & { is: "object" },
    at: string,
    how: "lent" | "made",
  ): string {
    const disposers = fields.filter(({ name, type }) =>
      (DISPOSERS.includes(name) || name === "unsubscribe" && how === "made") &&
      type.is === "function"
    );
    const creator = fields.find(({ name, type }) =>
      suggests(name, "factory") && type.is === "function"
    );
    const isChild = !creator && disposers.some(({ isOptional }) => !isOptional);
    // As with a pool's options, what one function makes is disposed by the other.
    const destroyer = creator && disposers[0];
    const valueOf = (field: Parameter): string => {
      const { name, type } = field;
      if (field === destroyer) {
        return `${givesPromise(type) ? "async " : ""}(made) => made?.dispose?.()`;
      }
      if (
        type.is === "function" && field !== creator &&
        fields.every((each) => each.type.is === "function")
      ) {
        return this.#function(type, name, `${at}.${name}`, true);
      }
      return this.#value(
        destroyer && field === creator ? makingChildren(type) : type,
        name,
        `${at}.${name}`,
      );
    };
    const share = Math.min(
      0.8,
      4 / Math.max(1, fields.filter(({ isOptional }) => isOptional).length),
    );
    const given = fields.filter((each) =>
      !each.isOptional || each === destroyer ||
      this.#has(`${at}.${each.name}`, isOftenNeeded(each) ? 2 : share)
    )
      .map((each) => `${keyOf(each.name)}: ${valueOf(each)}`);
    const literal = given.length > 0 ? `{ ${given.join(", ")} }` : "{}";
    const emitter = isEmitter && this.#wrap("watchListeners", `new ${this.#use("EventEmitter")}()`);
    const object = emitter ? `Object.assign(${emitter}, ${literal})` : literal;
    if (!isChild) return object;
    return this.#wrap(
      "watchChild",
      this.#wrap("announcing", object),
      how === "lent" ? ', "lent"' : "",
    );
  }

  #value(type: Type, name: string, at: string, how: "lent" | "made" = "lent"): string {
    const random = this.#random(at);
    switch (type.is) {
      case "unknown": {
        const guessed = typeByName(name);
        return guessed.is !== "unknown"
          ? this.#value(guessed, name, at)
          : how === "made"
          ? "{}"
          : this.#string(name, random);
      }
      case "nothing":
        return "undefined";
      case "number":
        return this.#number(name, random);
      case "string":
        return this.#string(name, random);
      case "boolean":
        return random.oneIn(4) ? "false" : "true";
      case "bytes":
        return `${this.#use("Buffer")}.from("some text\\n")`;
      case "date":
        return "new Date(Date.now() + 5000)";
      case "signal":
        return `${this.#use("controller")}.signal`;
      case "emitter":
      case "target":
        return this.#use(type.is);
      case "stream":
        return this.#wrap(
          "watchListeners",
          `new ${this.#use("PassThrough")}().on("error", () => {})`,
        );
      case "literal":
        return type.code;
      case "union":
        return this.#value(random.pick(type.of)!, name, `${at}|`, how);
      case "array": {
        const items = Array.from({ length: 1 + random.below(3) }, (_, index) => `${at}[${index}`)
          .filter((item, index) => index === 0 || this.#takesExtra(item));
        return `[${items.map((item) => this.#value(type.of, name, item, how)).join(", ")}]`;
      }
      case "promise":
        return `${this.#use("later")}(${this.#value(type.of, name, at, how)})`;
      case "function":
        return this.#function(type, name, at);
      case "object":
        return this.#object(type, at, how);
      case "instance": {
        const code = `${this.spelling.calleeOf(type.maker)}(${
          this.list(type.maker.parameters, at)
        })`;
        return this.spelling.keeps("lent") ? `${this.#use("lent")}(() => ${code})` : code;
      }
    }
  }
}

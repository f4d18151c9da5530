/** Writes the arguments of a call as JavaScript, by their types and their names. `world.ts` has the functions that this code calls. */
import { Random } from "../programs/random.ts";
import { DISPOSERS, type Maker, type Parameter, type Type } from "./description.ts";
import { suggests, typeByName } from "./guesses.ts";

/** A call is picked by two numbers. The second says how much of what is optional it gets, from nothing up to this. */
export const MOST_RICHNESS = 11;

export interface Surroundings {
  /** The code that calls a maker, before its arguments. */
  calleeOf(maker: Maker): string;
  /** What a callback may do to the object. */
  reentries: string[];
}

const keyOf = (name: string): string =>
  /^[\w$]+$|^\[Symbol/.test(name) ? name : JSON.stringify(name);

export class Arguments {
  constructor(readonly around: Surroundings, readonly seed: number, readonly richness: number) {}

  /** Each value has numbers of its own, so that a call with less richness keeps the values that it still has. */
  #random(at: string): Random {
    const random = new Random(
      [...at].reduce(
        (sum, each) => Math.imul(sum, 31) + each.charCodeAt(0) | 0,
        Math.imul(this.seed, 2654435761),
      ),
    );
    return random.below(1), random;
  }

  #has(at: string, share: number): boolean {
    return this.#random(`${at}?`).below(100) < 100 * share * this.richness / MOST_RICHNESS;
  }

  list(parameters: readonly Parameter[], at: string = ""): string {
    const values = parameters.map(({ name, type, isOptional }, index) =>
      isOptional && !this.#has(at + index, 1.5) ? "undefined" : this.#value(type, name, at + index)
    );
    return values.slice(0, values.findLastIndex((each) => each !== "undefined") + 1).join(", ");
  }

  #number(name: string, random: Random): string {
    if (suggests(name, "descriptor")) return "descriptor()";
    if (suggests(name, "duration")) return random.pick(["1000", "5000", "60000"])!;
    return suggests(name, "offset")
      ? "0"
      : random.pick(suggests(name, "count") ? ["1", "2", "10"] : ["1", "2", "1000"])!;
  }

  #string(name: string, random: Random): string {
    if (suggests(name, "folder")) return 'path(".")';
    if (suggests(name, "file") || suggests(name, "descriptor")) {
      return `path("${random.pick(["a.txt", "a.txt", "b.txt", "c.txt", "new.txt", "."])}")`;
    }
    if (suggests(name, "schedule")) return '"* * * * * *"';
    if (suggests(name, "url")) return '"http://127.0.0.1:9/"';
    // Any text may be taken for a path, and these files are in the scratch folder.
    return suggests(name, "encoding") ? '"utf8"' : random.pick(['"a.txt"', '"b.txt"'])!;
  }

  #function({ returns }: Type & { is: "function" }, name: string, at: string): string {
    const random = this.#random(at);
    const gives = returns.is === "union" ? random.pick(returns.of)! : returns;
    const isAsync = gives.is === "promise" || gives.is === "unknown" && random.oneIn(2);
    const inner = gives.is === "promise" ? gives.of : gives;
    const value = inner.is === "nothing" ? "" : this.#value(inner, "", `${at}>`, "made");
    const mayAct = !DISPOSERS.includes(name);
    const body = this.#has(`${at} throws`, 0.15)
      ? isAsync ? "later(fail)" : "fail()"
      : mayAct && this.around.reentries.length > 0 && this.#has(`${at} calls back`, 0.25)
      ? `(${random.pick(this.around.reentries)}, ${value || "undefined"})`
      : isAsync
      ? `later(${value && `${value}`})`
      : value.startsWith("{")
      ? `(${value})`
      : value;
    return `callback(${body && `() => ${body}`})`;
  }

  #object(
    { fields, isEmitter }: Type & { is: "object" },
    at: string,
    how: "lent" | "made",
  ): string {
    const disposers = fields.filter(({ name, type }) =>
      DISPOSERS.includes(name) && type.is === "function"
    );
    const isChild = disposers.some(({ isOptional }) => !isOptional) &&
      !fields.some(({ name }) => suggests(name, "factory"));
    const share = Math.min(
      0.8,
      4 / Math.max(1, fields.filter(({ isOptional }) => isOptional).length),
    );
    const given = fields.filter((each) =>
      !each.isOptional || this.#has(`${at}.${each.name}`, share)
    )
      .map(({ name, type }) => `${keyOf(name)}: ${this.#value(type, name, `${at}.${name}`)}`);
    const literal = given.length > 0 ? `{ ${given.join(", ")} }` : "{}";
    const object = isEmitter ? `Object.assign(emitter(), ${literal})` : literal;
    return isChild ? `${how === "made" ? "madeChild" : "child"}(${object})` : object;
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
        return 'Buffer.from("some text\\n")';
      case "date":
        return "new Date(Date.now() + 5000)";
      case "signal":
      case "emitter":
      case "target":
      case "stream":
        return `${type.is}()`;
      case "literal":
        return type.code;
      case "union":
        return this.#value(random.pick(type.of)!, name, `${at}|`, how);
      case "array":
        return `[${
          Array.from({ length: 1 + random.below(3) }, (_, index) =>
            this.#value(type.of, name, `${at}[${index}`, how)).join(", ")
        }]`;
      case "promise":
        return `later(${this.#value(type.of, name, at, how)})`;
      case "function":
        return this.#function(type, name, at);
      case "object":
        return this.#object(type, at, how);
      case "instance":
        return `lent(${this.around.calleeOf(type.maker)}(${this.list(type.maker.parameters, at)}))`;
    }
  }
}

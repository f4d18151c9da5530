/**
 * Reads the classes that a header declares, from the preprocessor's output. It skips all that it
 * does not understand. So it serves to find names, and the compiler then judges what they can do.
 */

/** A class, with all its specializations, or an alias. */
export interface Declaration {
  /** With its namespaces. */
  name: string;
  /** The file that defines it. */
  file: string;
  /** For a template, the text of each parameter. */
  parameters?: string[];
  /** For an alias, the type that it stands for. */
  target?: string;
  publicBases: string[];
  /** The names of its public member functions, with `~` for its destructor. */
  members: Set<string>;
  /** Its whole definition, with a space between tokens. */
  text: string;
}

export interface Declarations {
  classes: Map<string, Declaration>;
  /** The functions and variables outside classes, by their full names. */
  others: Set<string>;
  /** The files that are not system headers, and the macros and text that are in them. */
  ownFiles: Set<string>;
  macros: string[];
  ownText: string;
  words: Set<string>;
  /** The templates whose second parameter has a default, in any declaration. */
  withDefault: Set<string>;
  /** Whether anything calls an object's `clone()` or `Clone()`. */
  callsClone: boolean;
}

const TOKEN = /R"(\w*)\([^]*?\)\1"|"(?:\\.|[^"\\])*"|\d[\w.']*|'(?:\\.|[^'\\])*'|[\w$]+|::|->|\S/g;
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}", "<": ">" };
const TAKES_PARENTHESES =
  /^(__attribute__|__declspec|alignas|decltype|__decltype|typeof|__typeof__|noexcept|explicit|requires|static_assert|catch)$/;

/** The index after the bracket that closes the one at `open`. */
function after(tokens: readonly string[], open: number): number {
  const opener = tokens[open]!;
  for (let at = open + 1, depth = 1; at < tokens.length; at++) {
    const token = tokens[at];
    if (token === opener) depth++;
    else if (token === CLOSERS[opener] && --depth === 0) return at + 1;
    // Within parentheses, angle brackets are comparisons. So are those that nothing closes.
    else if (opener === "<" && (token === "(" || token === "{")) at = after(tokens, at) - 1;
    else if (opener === "<" && (token === ";" || token === "}")) return open + 1;
  }
  return tokens.length;
}

/** The parts of `tokens` between the commas that are in no brackets. */
function splitAtCommas(tokens: readonly string[]): string[][] {
  const parts: string[][] = [[]];
  for (let at = 0; at < tokens.length;) {
    const end = Object.hasOwn(CLOSERS, tokens[at]!) ? after(tokens, at) : at + 1;
    if (tokens[at] === ",") parts.push([]);
    else parts.at(-1)!.push(...tokens.slice(at, end));
    at = end;
  }
  return parts.filter((part) => part.length > 0);
}

const joined = (tokens: readonly string[]): string =>
  tokens.join(" ").replace(/ ?([^\w ]+) ?/g, "$1");

/** The name of the function that `head` declares, if it declares one. */
function functionName(head: readonly string[]): string | undefined {
  for (let at = 0; at < head.length; at++) {
    if (head[at] === "operator") {
      return joined(head.slice(at, head.indexOf("(", at + 2) >>> 0)).replace(
        / /g,
        (space, index, all) => /\w/.test(all[index + 1]) ? space : "",
      );
    }
    if (head[at] === "=") return undefined;
    if (head[at] === "<") at = after(head, at) - 1;
    if (head[at] !== "(") continue;
    if (TAKES_PARENTHESES.test(head[at - 1] ?? "")) at = after(head, at) - 1;
    else if (head[at + 1] === "*" || !/^\w/.test(head[at - 1] ?? "")) return undefined;
    else return head[at - 2] === "~" ? "~" : head[at - 1];
  }
  return undefined;
}

class Parser {
  readonly classes = new Map<string, Declaration>();
  readonly others = new Set<string>();
  readonly withDefault = new Set<string>();
  #at = 0;

  constructor(readonly tokens: string[], readonly fileAt: (index: number) => string) {}

  get isReading(): boolean {
    return this.#at < this.tokens.length;
  }

  /** Reads declarations up to the brace that ends the namespace, or the class `owner`. */
  scope(prefix: string, owner?: Declaration, isPublic: boolean = true): void {
    const { tokens } = this;
    while (this.#at < tokens.length && tokens[this.#at] !== "}") {
      if (/^(public|protected|private)$/.test(tokens[this.#at]!)) {
        isPublic = tokens[this.#at] === "public";
        this.#at += 2;
      } else this.#declaration(prefix, owner, isPublic);
    }
    this.#at++;
  }

  /** The tokens up to the next `;` or `{`, without attributes and template parameters. */
  #head(): { head: string[]; parameters?: string[] } {
    const { tokens } = this;
    const head: string[] = [];
    let parameters: string[] | undefined;
    for (let at = this.#at; at < tokens.length && !/^[;{}]$/.test(tokens[at]!); at = this.#at) {
      const [token, next] = [tokens[at]!, tokens[at + 1]];
      if (token === "template" && next === "<" && head.length === 0) {
        this.#at = after(tokens, at + 1);
        parameters = splitAtCommas(tokens.slice(at + 2, this.#at - 1)).map(joined);
      } else if (token === "__attribute__" || token === "alignas") this.#at = after(tokens, at + 1);
      else if (token === "[" && next === "[") this.#at = after(tokens, at);
      else {
        this.#at = token === "(" ? after(tokens, at) : at + 1;
        if (token !== "__extension__") head.push(...tokens.slice(at, Math.min(this.#at, at + 200)));
      }
    }
    return {
      head: head[0] === "requires"
        ? head.slice(Math.max(0, head.findIndex((t) => /^(class|struct)$/.test(t))))
        : head,
      parameters,
    };
  }

  #declaration(prefix: string, owner: Declaration | undefined, isPublic: boolean): void {
    const { tokens } = this;
    const start = this.#at;
    const { head, parameters } = this.#head();
    const hasBody = tokens[this.#at] === "{";
    const declare = (name: string): Declaration => ({
      name: prefix + name,
      file: this.fileAt(start),
      parameters,
      publicBases: [],
      members: new Set(),
      text: "",
    });
    if (
      hasBody &&
      (head.slice(0, 2).includes("namespace") || (head[0] === "extern" && head.length === 2))
    ) {
      this.#at++;
      return this.scope(
        head[0] === "namespace" && head[1] ? `${prefix}${head.slice(1).join("")}::` : prefix,
      );
    }
    if (parameters?.[1]?.includes("=")) this.withDefault.add(prefix + head[1]);
    const colon = head.includes(":") ? head.indexOf(":") : head.length;
    if (
      hasBody && /^(class|struct)$/.test(head[0]!) &&
      /^\w+( :: \w+)*( <.*>)?( final)?$/.test(head.slice(1, colon).join(" "))
    ) {
      const name = head.slice(1, colon).join(" ").replace(/ (<.*|final$)/, "").replaceAll(" ", "");
      const found = this.classes.get(prefix + name) ?? declare(name);
      if (!head.slice(1, colon).includes("<")) found.parameters = parameters;
      this.classes.set(found.name, found);
      for (const base of splitAtCommas(head.slice(colon + 1))) {
        const isPublic = base.includes("public") ||
          (head[0] === "struct" && !/^pr(ivate|otected)$/.test(base[0]!));
        if (isPublic) {
          found.publicBases.push(
            joined(base.filter((word) => word !== "public" && word !== "virtual")),
          );
        }
      }
      this.#at++;
      this.scope(`${found.name}::`, found, head[0] === "struct");
      found.text += `${tokens.slice(start, this.#at).join(" ")} `;
      return;
    }
    if (tokens[this.#at] !== "}") this.#at = hasBody ? after(tokens, this.#at) : this.#at + 1;
    if (
      !isPublic || head.length === 0 || head[0] === "," || head.includes("friend") ||
      head.at(-1) === "delete"
    ) return;
    if (head[0] === "typedef" || (head[0] === "using" && (head[2] === "=" || !owner))) {
      const [name, target] = head[2] === "="
        ? [head[1]!, head.slice(3)]
        : [head.at(-1)!, head.slice(1, head[0] === "using" ? undefined : -1)];
      if (!this.classes.has(prefix + name) && head[1] !== "namespace") {
        this.classes.set(prefix + name, { ...declare(name), target: joined(target) });
      }
      return;
    }
    const name = head[0] === "using" ? undefined : functionName(head);
    if (!owner) this.others.add(prefix + (name ?? head[head.indexOf("=") - 1]));
    else if (name && !prefix.endsWith(`::${name}::`) && prefix !== `${name}::`) {
      owner.members.add(name);
    }
  }
}

/** Takes the output of `-E -dD`. */
export function parseDeclarations(preprocessed: string): Declarations {
  const tokens: string[] = [];
  const files: [start: number, path: string][] = [];
  const [ownFiles, macros, own] = [new Set<string>(), new Set<string>(), [] as string[]];
  for (const part of `\n${preprocessed}`.split(/\n(?=# \d+ ")/).slice(1)) {
    const [, quoted, flags] = part.match(/^# \d+ "(.*)"(.*)/)!;
    const path = new TextDecoder().decode(Uint8Array.from(
      [
        ...String.fromCharCode(...new TextEncoder().encode(quoted))
          .replace(
            /\\([0-7]{3}|.)/g,
            (_, code) => code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code,
          ),
      ],
      (character) => character.charCodeAt(0),
    ));
    const isOwn = !flags!.includes("3") && path !== "<built-in>";
    for (const [, verb, name] of part.matchAll(/^#(define|undef) (\w+)/gm)) {
      if (verb === "undef") macros.delete(name!);
      else if ((isOwn && !name!.startsWith("_")) || name === "min" || name === "max") {
        macros.add(name!);
      }
    }
    const code = part.replace(/^\s*#.*/gm, "");
    files.push([tokens.length, path]);
    for (const token of code.match(TOKEN) ?? []) tokens.push(token);
    if (!isOwn) continue;
    ownFiles.add(path);
    own.push(code);
  }
  const parser = new Parser(tokens, (index) => files.findLast(([start]) => start <= index)![1]);
  // A brace that we took for the end of a scope must not end the reading.
  while (parser.isReading) parser.scope("");
  const { classes, others, withDefault } = parser;
  const callsClone = /(->|\.)[cC]lone\s*\(\s*\)/.test(preprocessed);
  return {
    classes,
    others,
    withDefault,
    callsClone,
    ownFiles,
    macros: [...macros],
    ownText: own.join(""),
    words: new Set(tokens),
  };
}

/** The declaration of `type`, whose arguments are ignored, as code in the scope of `from` finds it. */
export function lookUp(
  { classes }: Declarations,
  type: string,
  from: string = "",
): Declaration | undefined {
  const name = type.replace(/^(typename |class |struct )?(::)?|<.*>/g, "");
  const scopes = type.startsWith("::") ? [] : from.split("::").slice(0, -1);
  for (let depth = scopes.length; depth >= 0; depth--) {
    const found = classes.get([...scopes.slice(0, depth), name].join("::"));
    if (found && found.name !== from) return found;
  }
  // It may come through a using-directive, or an alias of its namespace.
  const last = name.replace(/.*::/, "");
  const alike = [...classes.values()].filter((each) =>
    each.name.endsWith(`::${last}`) && each.name !== from &&
    !classes.has(each.name.slice(0, -last.length - 2))
  );
  return alike.find((each) => each.name.endsWith(`::${name}`)) ??
    alike.find((each) => each.name.startsWith(name.split("::")[0]!));
}

/** The class that a declaration is or stands for, and then all its public bases. */
export function withBases(all: Declarations, declaration: Declaration | undefined): Declaration[] {
  const found = new Set(declaration ? [declaration] : []);
  for (const { name, target, publicBases } of found) {
    for (const type of target ? [target] : publicBases) {
      const next = lookUp(all, type, name);
      if (next) found.add(next);
    }
  }
  return [...found].filter(({ target }) => !target);
}

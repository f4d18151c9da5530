/** Guesses from their text which sources define a symbol, so that few have to be compiled. */
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { withoutArguments } from "../read/names.ts";
import { includesOf, textOf } from "./database.ts";
import { CPP_ENDING } from "./file_names.ts";

/** What a definition of the symbol looks like in {@linkcode definitionsIn}. */
function keyOf(symbol: string): string {
  const isTable = /^(vtable|typeinfo|VTT|typeinfo name) for /.test(symbol);
  const name = symbol.replace(/^.*? (for|to) (?=\w)/, (words) => /[(<]/.test(words) ? words : "")
    .replace(/\[abi:\w+\]/g, "");
  const parts = withoutArguments(
    name.replace(/operator[^\w].*/, "operator").replace(/\) ?(const|&).*$/, ")"),
  ).split("::");
  return isTable ? `${parts.at(-1)}::` : parts.slice(-2).join("::");
}

/** Without comments, and with the sources that it includes, as those of a unity build and of Qt's `moc` do. */
function codeOf(file: string): string {
  const included = includesOf(file).filter((name) =>
    CPP_ENDING.test(name) || /\.(c|moc|inc)$/.test(name)
  )
    .map((name) => resolve(dirname(file), name)).filter(existsSync);
  return [file, ...included].map(textOf).join("\n").replace(/\/\*[^]*?\*\/|\/\/.*/g, "");
}

const FUNCTION =
  /(?:\b(\w+)(?:<[^<>;{}()]*>)?::)?(operator\b|~?\b\w+)[^\w;{}(]{0,4}\([^;{}]*(?:\{|=\s*default)/g;
/** Only one that starts at the margin, since most others are local. */
const VARIABLE =
  /^(?!(?:extern|static|return|using|typedef|class|struct|namespace)\b)\w[\w:<>,*& \t]{0,200}?[ \t*&](?:(?:\w+::)*(\w+)::)?(\w+)\s*(?:[=;[{]|\((?![^;{]*\{)\s*(?:[^\w\s)]|\d|std::c))/gm;

/** The functions and variables that the code seems to define, as `name`, and for members as `Class::name` and `Class::`. */
function definitionsIn(code: string): Set<string> {
  return new Set(
    [...code.matchAll(FUNCTION), ...code.matchAll(VARIABLE)]
      .flatMap(([, owner, name]) => owner ? [`${owner}::${name}`, `${owner}::`] : [name!]),
  );
}

export class Definitions {
  readonly #code: Map<string, string>;
  readonly #definers: Map<string, { file: string }[]>;

  constructor(files: readonly string[]) {
    this.#code = new Map(files.map((file) => [file, codeOf(file)]));
    this.#definers = Map.groupBy(
      [...this.#code].flatMap(([file, code]) =>
        [...definitionsIn(code)].map((key) => ({ key, file }))
      ),
      ({ key }) => key,
    );
  }

  /** The sources that seem to define it. */
  likelyFor(symbol: string): string[] {
    const key = keyOf(symbol);
    // The part before the last `::` may be a namespace, which a definition need not repeat.
    return (this.#definers.get(key) ?? this.#definers.get(key.replace(/.*::/, "")) ?? []).map((
      { file },
    ) => file);
  }

  /** Those that may define it in a way that we cannot read, as by a macro or an explicit instantiation. The likeliest come first. */
  possibleFor(symbol: string): string[] {
    const [name = "", owner = ""] = keyOf(symbol).split("::").map(RegExp.escape).reverse();
    const patterns = [
      `^(?![\\s#]|extern\\b).*\\b${name || owner}\\b`,
      ...owner ? [`^\\s*(template\\s+(class|struct)\\b|[A-Z_]+\\().*\\b${owner}\\b`] : [],
      `^(?!\\s*(#|extern\\b|return\\b)).*[\\w>*&(,][ *&]*\\b${name || owner}\\b\\s*[=;[{,)]`,
    ].map((each) => new RegExp(each, "m"));
    const having = [...this.#code].filter(([, code]) =>
      code.includes(owner) || code.includes(name)
    );
    return [
      ...new Set(
        patterns.flatMap((pattern) => having.filter(([, code]) => pattern.test(code))).map((
          [file],
        ) => file),
      ),
    ];
  }
}

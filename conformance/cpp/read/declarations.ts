/** The declarations that a header brings in. Each is parsed when it is first asked for. */
import { suggests } from "../guesses.ts";
import { withoutArguments } from "./names.ts";
import { Outline, type Piece, type Place } from "./outline.ts";
import { type ClassSyntax, type FunctionSyntax, parse, type Syntax } from "./syntax.ts";

export type { Place };
export type { Parameter } from "./syntax.ts";

/** A declaration with its surroundings. */
export type Declared<S extends Syntax = Syntax> = S & {
  /** The namespace or class that it is in, such as `my::File`. */
  scope: string;
  access: string;
  isPublic: boolean;
  piece: Piece;
};

export type Class = Declared<ClassSyntax>;
export type Method = Declared<FunctionSyntax>;

export const fullName = ({ scope, name }: Pick<Declared, "scope" | "name">): string =>
  scope ? `${scope}::${name}` : name;

/** Whether it belongs to the standard library. Where its header lies says nothing, since any library can be installed. */
export const isStandard = ({ scope, name }: Pick<Declared, "scope" | "name">): boolean =>
  scope ? suggests(scope.split("::")[0]!, "standardNamespace") : /^_[_A-Z]/.test(name);

const DECLARES_TYPE = /\b(class|struct|union|enum|typedef|using|namespace)\b/;

export class Declarations {
  readonly outline: Outline;
  /** The pieces of each namespace. Those of an inline or unnamed one are with its parent's. */
  readonly #namespaces = new Map<string, Piece[]>();
  readonly #inline = new Set<string>();
  readonly #parsed = new Map<Piece, Declared[]>();
  readonly #members = new Map<Piece, Declared[]>();
  readonly #named = new Map<string, Declared[]>();

  /** Takes the output of `-E -dD`. */
  constructor(preprocessed: string) {
    this.outline = new Outline(preprocessed);
    this.#addNamespace("", this.outline.pieces());
  }

  #addNamespace(scope: string, pieces: Piece[]): void {
    if (!this.#namespaces.has(scope)) this.#namespaces.set(scope, []);
    for (const piece of pieces) {
      const [opens, inline, name = ""] =
        piece.text.match(/^(?:(inline\s+)?namespace\b([^{=]*)|extern\s*"[C+]+"\s*)\{\}/) ?? [];
      if (!opens) this.#namespaces.get(scope)!.push(piece);
      else {
        let inner = scope;
        for (const part of `${inline ?? ""}${name}`.split("::")) {
          const next = fullName({ scope: inner, name: part.replace(/\binline\b/, "").trim() });
          if (/\binline\b/.test(part)) this.#inline.add(next);
          if (part.trim() && !this.#inline.has(next)) this.#addNamespace(inner = next, []);
        }
        this.#addNamespace(inner, this.outline.pieces(piece.body));
      }
    }
  }

  #parse(piece: Piece, scope: string, isMember: boolean, access: string = "public"): Declared[] {
    const isPublic = access === "public";
    return this.#parsed.getOrInsertComputed(
      piece,
      () =>
        parse(this.#withEnumerators(piece), isMember).map((each) => {
          // As in `class Outer::Inner {}`.
          const [, outer, name] = each.is === "class" && each.name.match(/^(.+)::(\w+)$/) || [];
          return outer
            ? {
              ...each,
              name: name!,
              scope: fullName({ scope, name: outer }),
              access,
              isPublic,
              piece,
            }
            : { ...each, scope, access, isPublic, piece };
        }),
    );
  }

  /** The text of a piece. An enum keeps its body, since we want its values. */
  #withEnumerators({ text, body }: Piece): string {
    const isEnum = body && /^(typedef\s+)?enum\b/.test(text);
    return isEnum ? text.replace("{}", () => `{${this.outline.code.slice(...body)}}`) : text;
  }

  placeOf({ piece }: Declared): Place {
    return this.outline.placeOf(piece.start);
  }

  /** Whether the code has this identifier: anywhere, or in the bodies of these declarations. */
  mentions(word: RegExp, within?: readonly Pick<Declared, "piece">[]): boolean {
    const { code } = this.outline;
    return within?.some(({ piece }) => piece.body && word.test(code.slice(...piece.body))) ??
      word.test(code);
  }

  /** All that the class itself declares, with any access. */
  membersOf(owner: Class): Declared[] {
    return this.#members.getOrInsertComputed(owner.piece, () => {
      let access = owner.keyword === "class" ? "private" : "public";
      return (owner.isDefinition ? this.outline.pieces(owner.piece.body) : []).flatMap((piece) => {
        if (!piece.text.endsWith(":")) return this.#parse(piece, fullName(owner), true, access);
        access = piece.text.replace(/\W/g, "");
        return [];
      });
    });
  }

  /** What the namespace or class `scope` itself declares as `name`. */
  declaredIn(scope: string, name: string, wanted: RegExp = /./): Declared[] {
    return this.#named.getOrInsertComputed(`${scope} ${name} ${wanted}`, () => {
      const word = new RegExp(`\\b${RegExp.escape(name)}(?!\\w)`);
      let namespace = scope;
      while (!this.#namespaces.has(namespace)) namespace = namespace.replace(/(::)?[^:]*:?$/, "");
      const outside = this.#namespaces.get(namespace)!
        .filter(({ text }) => text.includes(name) && word.test(text) && wanted.test(text))
        .flatMap((piece) => this.#parse(piece, namespace, false));
      const owners = namespace === scope ? [] : this.classesOf(`::${scope}`);
      return [...owners.flatMap((owner) => this.membersOf(owner)), ...outside]
        .filter((each) => each.name === name && each.scope === scope);
    });
  }

  /** The classes, aliases and enums that `type` names, as code in the scope `from` finds them. */
  lookUp(type: string, from: string = ""): Declared[] {
    const path = withoutArguments(type).split("::");
    const scopes = path[0] === "" || from === "" ? [] : from.split("::");
    for (let depth = scopes.length; depth >= 0; depth--) {
      const found = this.#follow(
        scopes.slice(0, depth).join("::"),
        path.filter(Boolean),
        new Set(),
      );
      if (found.length > 0) return found;
    }
    return [];
  }

  /** Follows a qualified name from `scope`, through aliases and using-directives. */
  #follow(scope: string, [name, ...rest]: string[], seen: Set<string>): Declared[] {
    if (name === undefined || seen.has(`${scope} ${name}`)) return [];
    seen.add(`${scope} ${name}`);
    const inner = fullName({ scope, name });
    if (this.#namespaces.has(inner)) return this.#follow(inner, rest, seen);
    const found = this.declaredIn(scope, name, DECLARES_TYPE).filter((each) =>
      each.is !== "function" && each.is !== "variable"
    );
    if (found.length > 0 && rest.length === 0) return found;
    if (found.some(({ is }) => is === "class")) return this.#follow(inner, rest, seen);
    const directives = (this.#namespaces.get(scope) ?? [])
      .filter(({ text }) => /^using\s+namespace\b/.test(text))
      .flatMap((piece) => this.#parse(piece, scope, false));
    return [...found, ...directives].flatMap((each) => {
      if (!("target" in each)) return [];
      const path = [
        ...withoutArguments(each.target).split("::"),
        ...each.name ? [] : [name],
        ...rest,
      ];
      return [scope, ""].flatMap((from) => this.#follow(from, path.filter(Boolean), seen));
    });
  }

  /** The class that `type` names or stands for: its primary template first, and then its specializations. */
  classesOf(type: string, from: string = "", depth: number = 0): Class[] {
    const found = this.lookUp(type, from);
    const classes = found.filter((each) => each.is === "class");
    const [alias] = found;
    if (classes.length === 0 && alias && "target" in alias && depth < 20) {
      return this.classesOf(alias.target, alias.scope, depth + 1);
    }
    // A default argument may be in any one of the template's declarations.
    const primaries = classes.filter((each) => !each.arguments);
    const primary = primaries.find(({ isDefinition }) => isDefinition) ?? primaries[0];
    primary?.template?.forEach((parameter, index) =>
      parameter.default ??= primaries.map(({ template }) => template?.[index]?.default).find(
        Boolean,
      )
    );
    return [...primary ? [primary] : [], ...classes.filter((each) => each.arguments)];
  }

  /** `classes` and their bases. A base is public if it is so all the way. */
  withBases(classes: readonly Class[]): Map<Class, { isPublic: boolean }> {
    const found = new Map(classes.map((each) => [each, { isPublic: true }]));
    for (const [derived, way] of found) {
      for (const { type, isPublic } of derived.bases) {
        // A base that is a template's parameter may be anything, so we take its default.
        const parameter = derived.template?.find(({ name }) => name === withoutArguments(type));
        for (
          const base of this.classesOf(parameter ? parameter.default ?? "" : type, derived.scope)
        ) {
          if (!found.has(base)) found.set(base, { isPublic: way.isPublic && isPublic });
        }
      }
    }
    return found;
  }

  /** The pieces of each namespace but the standard library's. */
  get outsideStandard(): { scope: string; piece: Piece }[] {
    return [...this.#namespaces].filter(([scope]) => !isStandard({ scope, name: "" }))
      .flatMap(([scope, pieces]) => pieces.map((piece) => ({ scope, piece })));
  }

  /** The classes that derive from `base`, in any namespace but the standard's, or beside it in a class. */
  derivedFrom(base: Class): Class[] {
    const outer = this.outsideStandard
      .filter(({ piece: { text, body } }) =>
        body && text.includes(base.name) && DECLARES_TYPE.test(text)
      )
      .flatMap(({ scope, piece }) => this.#parse(piece, scope, false));
    const beside = this.isNamespace(base.scope) ? [] : this.classesOf(`::${base.scope}`);
    return [...outer, ...beside.flatMap((each) => this.membersOf(each))]
      .filter((each) => each.is === "class")
      .filter((each) => each.name !== base.name && this.withBases([each]).has(base))
      .flatMap((each) => [each, ...each.template ? [] : this.derivedFrom(each)]);
  }

  /** The functions that a user of `classes` can call, with inherited ones, and what could not be parsed. */
  interfaceOf(classes: readonly Class[]): Declared[] {
    const family = [...this.withBases(classes)];
    const exposed = family.flatMap(([owner, { isPublic }]) =>
      isPublic ? this.membersOf(owner).filter((each) => each.is === "using" && each.isPublic) : []
    ).map(({ name }) => name);
    return family.flatMap(([owner, { isPublic }]) =>
      this.membersOf(owner).filter((each) => {
        if (each.is !== "function") return each.is === "unparsed" && isPublic && each.isPublic;
        if (each.marks.includes("delete") || each.marks.includes("friend")) return false;
        const isSpecial = each.result === undefined;
        if (classes.includes(owner)) return each.isPublic;
        return exposed.includes(each.name)
          ? each.isPublic || !isSpecial
          : isPublic && each.isPublic && !isSpecial;
      })
    );
  }

  /** The classes and alias templates in files that are not system headers, with the nested ones. */
  own(): Declared[] {
    const withNested = (each: Declared): Declared[] =>
      each.is === "class" && each.isDefinition
        ? [each, ...this.membersOf(each).flatMap(withNested)]
        : each.is === "alias" && each.template && this.#namespaces.has(each.scope)
        ? [each]
        : [];
    return [...this.#namespaces].flatMap(([scope, pieces]) =>
      pieces.filter(({ text, start }) => DECLARES_TYPE.test(text) && this.outline.isOwn(start))
        .flatMap((piece) => this.#parse(piece, scope, false)).flatMap(withNested)
    ).sort((a, b) => a.piece.start - b.piece.start);
  }

  /** The functions of a namespace whose declarations match `pattern`. */
  functionsIn(scope: string, pattern: RegExp): Method[] {
    return (this.#namespaces.get(scope) ?? []).filter(({ text }) =>
      text.includes("(") && pattern.test(text)
    )
      .flatMap((piece) => this.#parse(piece, scope, false))
      .filter((each) => each.is === "function").filter(({ name, result }) =>
        result && !name.includes("::")
      );
  }

  /** The same for all namespaces, in the files that are not system headers. */
  ownFunctions(pattern: RegExp): Method[] {
    const isOwn = ({ text, start }: Piece): boolean =>
      pattern.test(text) && this.outline.isOwn(start);
    return this.outsideStandard.filter(({ piece }) => isOwn(piece))
      .flatMap(({ scope, piece }) => this.#parse(piece, scope, false))
      .filter((each) => each.is === "function").filter(({ name, result }) =>
        result && !name.includes("::")
      );
  }

  /** The aliases beside a class that stand for it, for a pointer to it, or for it with all its arguments. */
  aliasesOf(owner: Pick<Class, "scope" | "name">): Declared[] {
    return (this.#namespaces.get(owner.scope) ?? []).filter(({ text }) =>
      /^(using|typedef)\b/.test(text) && text.includes(owner.name)
    )
      .flatMap((piece) => this.#parse(piece, owner.scope, false))
      .filter((each) =>
        each.is === "alias" && !each.template && withoutArguments(each.target) === owner.name
      );
  }

  /** The definitions of the members of `owner` that stand outside it. */
  definitionsOf(owner: Class): Pick<Declared, "piece">[] {
    const qualifies = new RegExp(`\\b${owner.name}\\s*(<[^(]*>)?\\s*::`);
    return (this.#namespaces.get(owner.scope) ?? []).filter(({ body, text }) =>
      body && qualifies.test(text)
    )
      .map((piece) => ({ piece }));
  }

  isNamespace(scope: string): boolean {
    return this.#namespaces.has(scope);
  }
}

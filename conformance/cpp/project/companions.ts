/**
 * Finds the other headers that a user of a class has to include. A header often only declares the
 * classes that its constructors take, and some projects keep inline members in a header of their own.
 */
import { basename, sep } from "node:path";
import { SIGNS } from "../guesses.ts";
import { includesOf, textOf } from "./database.ts";

/** What the text of one header seems to have, each as the names of classes. */
interface Contents {
  includes: string[];
  /** The classes that it only declares, and that a parameter or a result names. */
  declares: string[];
  defines: string[];
  /** The classes whose members it defines outside them, and the templates that it gives a name with arguments. */
  completes: string[];
}

function contentsOf(path: string): Contents {
  const code = textOf(path).replace(/\/\*[^]*?\*\/|\/\/.*/g, "");
  const names = (pattern: RegExp): string[] => [...code.matchAll(pattern)].map(([, name]) => name!);
  return {
    includes: includesOf(path),
    declares: names(/(?<!friend )\b(?:class|struct)\s+(?:\w+\s+)?(\w+)\s*;/g).filter((name) =>
      new RegExp(`[(,][\\w\\s:<]*\\b${name}\\b|\\b${name}\\s*[*&]\\s*\\w+\\(`).test(code)
    ),
    defines: names(new RegExp(SIGNS.definesClass.code, "g")),
    completes: [
      ...names(/^inline\b[^;{}()]*?\b(\w+)(?:<[^<>]*>)?::[^:;{}()]+\(/gm),
      ...names(/^(?:using\s+\w+\s*=|typedef)\s*(\w+)\s*</gm),
    ],
  };
}

export class Companions {
  readonly #contents: Map<string, Contents>;
  readonly #byName: Map<string, string[]>;
  readonly #having: Record<"defines" | "completes", Map<string, string[]>> = {
    defines: new Map(),
    completes: new Map(),
  };

  /** For the name of a header, one that includes it and has nothing of its own. That knows what else is needed, and in which order. */
  readonly #umbrellas = new Map<string, string>();

  constructor(headers: readonly string[]) {
    this.#contents = new Map(headers.map((path) => [path, contentsOf(path)]));
    this.#byName = Map.groupBy(headers, (path) => basename(path));
    for (const [path, contents] of this.#contents) {
      if (contents.defines.length + contents.completes.length === 0) {
        for (const name of contents.includes) this.#umbrellas.set(basename(name), path);
      }
      for (const key of ["defines", "completes"] as const) {
        for (const name of new Set(contents[key])) {
          this.#having[key].getOrInsert(name, []).push(path);
        }
      }
    }
  }

  /** The headers to include after `header`. */
  of(header: string): string[] {
    const own = this.#contents.get(header) ?? contentsOf(header);
    const reached = new Set<string>();
    const added: string[] = [];
    const reach = (path: string): void => {
      if (reached.has(path)) return;
      reached.add(path);
      for (const name of (this.#contents.get(path) ?? own).includes) {
        const ending = sep + name.replace(/^(\.\.?\/)+/, "");
        this.#byName.get(basename(name))?.filter((each) => each.endsWith(ending)).forEach(reach);
      }
    };
    const add = (path: string): void => {
      if (!reached.has(path)) added.push(path);
      reach(path);
    };
    reach(header);
    for (const name of own.declares) {
      // Of several classes with one name, we cannot tell which is meant.
      const definers = this.#having.defines.get(name) ?? [];
      if (definers.length === 1) add(definers[0]!);
    }
    for (const path of reached) {
      for (const name of (this.#contents.get(path) ?? own).defines) {
        if (this.#having.defines.get(name)?.length === 1) {
          this.#having.completes.get(name)?.forEach((each) =>
            reached.has(each) || add(this.#umbrellas.get(basename(each)) ?? each)
          );
        }
      }
    }
    return added;
  }
}

/** Sorts the headers of a project into its own, and those of its tests, examples and bundled libraries. */
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { type Database, includesOf, textOf, type Unit } from "./database.ts";
import { isHeader, PART_ENDING } from "./file_names.ts";
import { SIGNS } from "../guesses.ts";
import { type Part, partOf } from "./layout.ts";
import { hasMain } from "./sources.ts";

/** A folder with one of these is another build folder, or a library that is bundled with its licence or repository. */
const MARKS_FOREIGN = /^(CMakeCache\.txt|meson-info|\.git|LICEN[CS]E.*|COPYING.*)$/;

/** No header in these folders is anybody's code. */
const TOOLS_OWN = [".git", "CMakeFiles"];

const isIn = (path: string, folder: string): boolean => (path + sep).startsWith(folder + sep);

interface Listed {
  path: string;
  part: Part;
}

/** Every header in a folder, each with what its path from there makes it seem to be. */
function list(top: string): Listed[] {
  const seen = new Set<string>();
  const walk = (folder: string, isForeign: boolean): Listed[] => {
    const entries = readdirSync(folder, { withFileTypes: true })
      .sort((a, b) => a.name < b.name ? -1 : 1);
    isForeign ||= folder !== top && entries.some(({ name }) => MARKS_FOREIGN.test(name));
    return entries.flatMap((entry): Listed[] => {
      const path = join(folder, entry.name);
      if (entry.isSymbolicLink() && !existsSync(path) || TOOLS_OWN.includes(entry.name)) return [];
      const found = entry.isSymbolicLink() ? statSync(path) : entry;
      if (found.isFile()) {
        const part = isForeign ? "bundled" : partOf(relative(top, path));
        return isHeader(path) ? [{ path, part }] : [];
      }
      if (!found.isDirectory() || !isReadable(path)) return [];
      if (!entry.isSymbolicLink()) return walk(path, isForeign);
      // A link to a folder that is listed anyway adds nothing. Any other leads out of the project.
      const real = realpathSync(path);
      const isListed = [realpathSync(top), ...seen].some((each) =>
        isIn(real, each) || isIn(each, real)
      );
      return isListed ? [] : (seen.add(real), walk(path, true));
    });
  };
  return walk(top, false);
}

function isReadable(folder: string): boolean {
  try {
    return !!readdirSync(folder);
  } catch {
    return false;
  }
}

export class Headers {
  readonly #all: Listed[];
  readonly #byName: Map<string, Listed[]>;
  /** What the project's own sources include, and what any source of the build does. */
  readonly #ofLibraries: Set<string>;
  readonly #ofBuild: Set<string>;
  readonly #ownUnits: Unit[];
  /** The include path of all the sources. */
  readonly #searched: Set<string>;

  constructor(readonly database: Database) {
    const { root, units } = database;
    this.#searched = new Set(
      units.flatMap(({ flags }) =>
        flags.filter((_, at) => /^-(I|isystem|iquote|idirafter)$/.test(flags[at - 1] ?? ""))
      ),
    );
    this.#all = list(root);
    this.#byName = Map.groupBy(this.#all, ({ path }) => basename(path));
    const targets = Map.groupBy(units, ({ target }) => target);
    // An example is a program. A folder called `sample` whose sources make none is a part of the library.
    const isOwn = ({ file, target }: Unit): boolean => {
      const part = partOf(relative(root, file));
      return part === "own" ||
        part === "example" && !targets.get(target)!.some(({ file }) => hasMain(file));
    };
    // A source that the build has generated is nobody's to mend.
    this.#ownUnits = units.filter(isOwn).filter(({ file }) =>
      database.folder === root || !isIn(file, database.folder)
    );
    this.#ofLibraries = this.#reachedFrom(units.filter(isOwn));
    this.#ofBuild = this.#reachedFrom(units);
  }

  /** The project's headers that a file seems to include itself. */
  #includedBy(file: string): string[] {
    return includesOf(file).flatMap((name) => {
      const ending = sep + name.replace(/^(\.\.?\/)+/, "");
      const all = (this.#byName.get(basename(name)) ?? []).map(({ path }) => path);
      // `<sqlite3.h>` is the system's, unless the project's copy is on the include path.
      const isFound = (path: string): boolean =>
        path.endsWith(ending) &&
        (this.#searched.size === 0 ||
          this.#searched.values().some((folder) => join(folder, name) === path));
      return all.find((path) => path === join(dirname(file), name)) ?? all.filter(isFound);
    });
  }

  /** The headers that the sources seem to include, directly or through others. */
  #reachedFrom(units: readonly Unit[]): Set<string> {
    const reached = new Set(units.map(({ file }) => file));
    for (const file of reached) for (const path of this.#includedBy(file)) reached.add(path);
    return reached;
  }

  /** For each file to read, itself and the parts, such as `.inl` files, whose classes are checked through it. */
  withParts(files: readonly string[]): Map<string, string[]> {
    const left = new Set(files.filter((path) => PART_ENDING.test(path)));
    const whole = files.filter((path) => !left.has(path)).map((path): [string, string[]] => {
      const parts = [path];
      for (const each of parts) {
        parts.push(...this.#includedBy(each).filter((part) => left.delete(part)));
      }
      return [path, parts];
    });
    return new Map([...whole, ...[...left].map((path): [string, string[]] => [path, [path]])]);
  }

  /** The project's own sources in these folders, or in all, that seem to define a class with a destructor. */
  sourcesWithClasses(paths: readonly string[]): string[] {
    return this.#ownUnits.filter(({ file, isC }) =>
      !isC && (paths.length === 0 || paths.some((path) => isIn(file, path))) &&
      [...textOf(file).matchAll(new RegExp(SIGNS.definesClass.code, "g"))]
        .some(({ 1: name, input }) => new RegExp(`~\\s*${name}\\s*\\(`).test(input))
    ).map(({ file }) => file);
  }

  /** The headers in these files and folders, or else in the project. What is named is the project's own, whatever its name. */
  sort(paths: readonly string[]): { own: string[]; leftOut: string[] } {
    const all = paths.length === 0
      ? this.#all
      : paths.flatMap((path): Listed[] =>
        statSync(path).isDirectory() ? list(path) : [{ path, part: "own" }]
      );
    const ownFolders = new Set(
      all.filter(({ path, part }) => part === "example" && this.#ofLibraries.has(path))
        .map(({ path }) => dirname(path)),
    );
    const isOwn = ({ path, part }: Listed): boolean =>
      part === "own" || part !== "bundled" && this.#ofLibraries.has(path) ||
      part === "example" && ownFolders.has(dirname(path));
    const own = new Set(all.filter(isOwn).map(({ path }) => path));
    const leftOut = new Set(all.map(({ path }) => path)).difference(own);
    return { own: [...own], leftOut: [...leftOut] };
  }

  /**
   * Whether a header belongs to the build as it is configured. One that no source includes still does if it lies
   * with one that is included, with a source, or on the include path, as a library's public headers do.
   */
  isInBuild(header: string): boolean {
    const { root, units } = this.database;
    const folder = dirname(header);
    const isAbove = (each: string): boolean =>
      isIn(folder, each) && (each === folder || !isIn(root, each));
    return folder === root || units.length === 0 ||
      this.#ofBuild.values().some((each) => dirname(each) === folder) ||
      this.#searched.values().some(isAbove);
  }
}

/** Reads a project's `compile_commands.json`, as CMake, Meson and Bear write it. */
import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import * as v from "valibot";
import { splitWords } from "../../../sandbox/shell_words.ts";
import { LoadError } from "../../load_error.ts";
import { flagsIn } from "./flags.ts";

const Entries = v.array(v.object({
  directory: v.string(),
  file: v.string(),
  arguments: v.optional(v.array(v.string())),
  command: v.optional(v.string(), ""),
  output: v.optional(v.string()),
}));

/** One source file, and how the project compiles it. */
export interface Unit {
  file: string;
  isC: boolean;
  /** The project's compiler, if it is known. */
  command?: string;
  flags: string[];
}

export const CPP_ENDING = /\.(cc|cpp|cxx|c\+\+|cp|C|CPP)$/;
const LAUNCHER = /^(ccache|sccache|distcc|icecc|buildcache)$/;
/** Folders and files of tests, examples and other people's code. */
const NOT_OURS =
  /^(\..+|(unit_?)?test(s|ing|suite)?([_-]\w+)?|\w+[_-]tests?|g(oogle)?(test|mock)|bench(marks?)?|examples?|samples?|demos?|fuzz\w*|docs?|(third|3rd)[_-]?party|vendor(ed)?|extern(al)?s?|_?deps|subprojects|contrib|node_modules)$|^(test|mock)_?(?!s\b)\w*\.\w+$|[_.-](unit)?(tests?|mocks?)(_\w+)?\.\w+$/i;

/** Whether a path, from the project's root, is that of a test, an example or bundled code. */
export const isLeftOut = (path: string): boolean =>
  path.split(sep).some((part) => part !== ".." && NOT_OURS.test(part));

export const textOf = (path: string): string => existsSync(path) ? readFileSync(path, "utf8") : "";
const stem = (path: string): string => basename(path, extname(path));

/** The names in the `#include` lines of a file, in their order. */
export const includesOf = (path: string): string[] =>
  [...textOf(path).matchAll(/^[ \t]*#[ \t]*include[ \t]*["<]([^">]+)/gm)].map(([, name]) => name!);

function expanded(words: readonly string[], directory: string, depth: number = 0): string[] {
  return words.flatMap((word) => {
    const file = word.startsWith("@") && depth < 20 && resolve(directory, word.slice(1));
    return file && existsSync(file)
      ? expanded(splitWords(readFileSync(file, "utf8")), directory, depth + 1)
      : word;
  });
}

export class Database {
  /** The build folder, and the folder of the project's sources. */
  readonly folder: string;
  readonly root: string;
  /** The C and C++ sources, each once. */
  readonly units: Unit[];
  #includers: Map<string, { name: string; unit: Unit }[]> | undefined;

  /** Throws {@linkcode LoadError} if there is no such list of commands. */
  constructor(buildPath: string) {
    const isFile = statSync(buildPath, { throwIfNoEntry: false })?.isFile();
    const path = isFile ? buildPath : join(buildPath, "compile_commands.json");
    this.folder = dirname(path);
    if (!existsSync(path)) {
      throw new LoadError(
        `there is no ${path}; CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`,
      );
    }
    let entries: v.InferOutput<typeof Entries>;
    try {
      entries = v.parse(Entries, JSON.parse(new TextDecoder().decode(readFileSync(path))));
    } catch (error) {
      throw new LoadError(`${path} is not a list of compile commands: ${(error as Error).message}`);
    }
    const all = entries.map((entry) => {
      const directory = resolve(this.folder, entry.directory);
      const words = expanded(entry.arguments ?? splitWords(entry.command), directory);
      while (LAUNCHER.test(basename(words[0] ?? ""))) words.shift();
      const language = words.includes("-x")
        ? words[words.lastIndexOf("-x") + 1]!
        : words.findLast((word) => /^-x(c(\+\+)?(-header)?|cuda|hip|assembler.*)$/.test(word))
          ?.slice(2);
      return {
        directory,
        words,
        language,
        file: resolve(directory, entry.file),
        output: entry.output ?? words[words.indexOf("-o") + 1],
      };
    });
    // A precompiled header is not built yet, so the flags are to name the header that it is made from.
    const precompiled = new Map(
      all.filter(({ output }) => /\.[gp]ch$/.test(output ?? "")).map((
        { output, file },
      ) => [basename(output!).slice(0, -4), file]),
    );
    const units = all.flatMap(({ directory, words, language, file }): Unit[] => {
      const isC = language ? language === "c" : file.endsWith(".c");
      const isSource = isC || (language ? language === "c++" : CPP_ENDING.test(file));
      if (!isSource || /cmake_pch\./.test(file) || /^nvcc/.test(basename(words[0] ?? ""))) {
        return [];
      }
      const command = words[0]?.includes("/") ? resolve(directory, words[0]) : words[0];
      return [{ file, isC, command, flags: flagsIn(words.slice(1), file, directory, precompiled) }];
    });
    this.units = [...Map.groupBy(units, ({ file }) => file).values()].map(([first]) => first!);
    if (this.units.every(({ isC }) => isC)) {
      throw new LoadError(`${path} has no command for a C++ file`);
    }
    this.root = this.#findRoot();
  }

  #findRoot(): string {
    const read = (name: string): string =>
      existsSync(join(this.folder, name)) ? readFileSync(join(this.folder, name), "utf8") : "";
    const said = read("CMakeCache.txt").match(/^CMAKE_HOME_DIRECTORY:\w+=(.*)/m)?.[1] ??
      JSON.parse(read("meson-info/meson-info.json") || "{}").directories?.source;
    if (said && existsSync(said)) return said;
    let root = dirname(this.units[0]!.file);
    const sources = this.units.filter(({ file }) =>
      !file.startsWith(this.folder + sep) || this.folder === root
    );
    while (root !== sep && sources.some(({ file }) => !file.startsWith(root + sep))) {
      root = dirname(root);
    }
    // The headers may be beside the only folder that has sources.
    return /^(src|source|sources|lib|tests?)$/.test(basename(root)) && root !== this.folder
      ? dirname(root)
      : root;
  }

  /** The C++ sources that include `header` themselves. */
  includersOf(header: string): Unit[] {
    this.#includers ??= Map.groupBy(
      this.units.filter(({ isC }) => !isC).flatMap((unit) =>
        includesOf(unit.file).map((name) => ({ name, unit }))
      ),
      ({ name }) => basename(name),
    );
    return (this.#includers.get(basename(header)) ?? [])
      .filter(({ name }) => header.endsWith(sep + name.replace(/^(\.\.?\/)+/, ""))).map((
        { unit },
      ) => unit);
  }

  /**
   * A header has no entry of its own. So, much as clang-tidy does, we take that of the C++ file that
   * is most like it: one with its name, then one that includes it, then the nearest.
   */
  unitFor(header: string): Unit {
    const includers = new Set(this.includersOf(header));
    const parts = header.split(sep);
    const scoreOf = (unit: Unit): number => {
      const theirs = unit.file.split(sep);
      const nearness = parts.findIndex((part, index) => part !== theirs[index]);
      return nearness < 0
        ? Infinity
        : 2000 * Number(stem(unit.file) === stem(header)) + 3000 * Number(includers.has(unit)) +
          500 * Number(!isLeftOut(unit.file.slice(this.root.length))) + nearness;
    };
    return this.units.filter(({ isC }) => !isC).map((unit) => ({ unit, score: scoreOf(unit) }))
      .reduce((a, b) => b.score > a.score ? b : a).unit;
  }
}

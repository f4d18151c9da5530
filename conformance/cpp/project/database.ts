/** Reads a project's `compile_commands.json`, as CMake, Meson and Bear write it. */
import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import * as v from "valibot";
import { splitWords } from "../../../sandbox/shell_words.ts";
import { suggests } from "../guesses.ts";
import { LoadError } from "../../loading/load_error.ts";
import { MOST_PREPROCESSED_MB } from "../limits.ts";
import { CPP_ENDING } from "./file_names.ts";
import { flagsIn } from "./flags.ts";
import { partOf } from "./layout.ts";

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
  /** Equal for the sources of one library or program, as far as the path of their object files shows. */
  target?: string;
}

const LAUNCHER = /^(ccache|sccache|distcc|icecc|buildcache)$/;

/** The text of a source file, or nothing if it is missing, or too large for us to look into. */
export function textOf(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  return found?.isFile() && found.size <= MOST_PREPROCESSED_MB * 2 ** 20
    ? readFileSync(path, "utf8")
    : "";
}

const stem = (path: string): string => basename(path, extname(path));

/** The names in the `#include` lines of a file, in their order. */
export const includesOf = (path: string): string[] =>
  [...textOf(path).matchAll(/^[ \t]*#[ \t]*include[ \t]*["<]([^">]+)/gm)].map(([, name]) => name!);

/** How to compile our programs, which are C++, around the headers of a source in C. */
export const asCpp = ({ command, flags, ...unit }: Unit): Unit => ({
  ...unit,
  isC: false,
  command: command?.includes("clang") ? "clang++" : undefined,
  flags: [
    ...flags.filter((flag) => !/^-(std=|ansi|W|pedantic|fgnu89|fno-exceptions)/.test(flag)),
    "-fpermissive",
  ],
});

/** Bazel compiles C++ with `gcc`, which would not link with the C++ library. Its wrapper scripts are not ours to run. */
function forCpp(command: string): string | undefined {
  if (/wrapper(\.\w+)?$/.test(command)) return undefined;
  const names: Record<string, string> = { gcc: "g++", clang: "clang++", cc: "c++" };
  return command.replace(/(?<=^|[/-])(gcc|clang|cc)(?=(-[\d.]+)?$)/, (name) => names[name]!);
}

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
    // CMake writes no such file for a library that is only headers.
    const isAsked = /^(1|on|true|yes|y)$/i.test(
      this.#setting("CMAKE_EXPORT_COMPILE_COMMANDS") ?? "",
    );
    if (!existsSync(path) && !isAsked) {
      throw new LoadError(
        `there is no ${path}; CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`,
      );
    }
    let entries: v.InferOutput<typeof Entries>;
    try {
      entries = v.parse(
        Entries,
        existsSync(path) ? JSON.parse(new TextDecoder().decode(readFileSync(path))) : [],
      );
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
    const units = all.flatMap(({ directory, words, language, file, output }): Unit[] => {
      const isC = language ? language === "c" : file.endsWith(".c");
      const isSource = isC || (language ? language === "c++" : CPP_ENDING.test(file));
      if (!isSource || /cmake_pch\./.test(file) || /^nvcc/.test(basename(words[0] ?? ""))) {
        return [];
      }
      const given = words[0]?.includes("/") ? resolve(directory, words[0]) : words[0];
      const command = given && !isC ? forCpp(given) : given;
      const flags = flagsIn(words.slice(1), file, directory, precompiled);
      // CMake and Meson give each target a folder for its objects.
      const target = resolve(directory, output ?? "").match(/^.*\.(dir|p)\//)?.[0] ?? dirname(file);
      return [{ file, isC, command, flags, target }];
    });
    this.units = [...Map.groupBy(units, ({ file }) => file).values()].map(([first]) => first!);
    const said = this.#setting("CMAKE_HOME_DIRECTORY") ??
      JSON.parse(textOf(join(this.folder, "meson-info/meson-info.json")) || "{}").directories
        ?.source;
    if (said && existsSync(said)) this.root = said;
    else if (this.units.length > 0) this.root = this.#commonFolder();
    else throw new LoadError(`${path} has no command for a C or C++ file`);
  }

  #setting(name: string): string | undefined {
    return textOf(join(this.folder, "CMakeCache.txt")).match(new RegExp(`^${name}:\\w+=(.*)`, "m"))
      ?.[1];
  }

  /** For a build with no source, whose flags no file has. The project's `headers` show where they are to be found. */
  unitOfHeaders(headers: readonly string[]): Unit {
    const { root, folder } = this;
    const byName = Map.groupBy(headers, (path) => basename(path));
    const prefixes = headers.flatMap((header) =>
      includesOf(header).filter((name) => !existsSync(resolve(dirname(header), name))).flatMap((
        name,
      ) =>
        byName.get(basename(name))?.find((path) => path.endsWith(sep + name))?.slice(
          0,
          -name.length - 1,
        ) ?? []
      )
    );
    const folders = new Set([...prefixes, folder, join(folder, "include")]);
    const asked = ["CMakeLists.txt", "meson.build"].map((name) => textOf(join(root, name))).join()
      .match(/(?<=cxx_std_|CXX_STANDARD\s+|cpp_std=\w+\+\+)\d\d/g) ?? [];
    const standard = this.#setting("CMAKE_CXX_STANDARD") ??
      Math.max(17, ...asked.map(Number).filter((each) => each < 98));
    return {
      file: root,
      isC: false,
      command: this.#setting("CMAKE_CXX_COMPILER"),
      flags: [
        ...splitWords(this.#setting("CMAKE_CXX_FLAGS") ?? ""),
        `-std=gnu++${standard}`,
        // A header of the project's that is called `string.h` must not hide the system's.
        ...[...folders].flatMap((each) => ["-iquote", each, "-idirafter", each]),
      ],
    };
  }

  #commonFolder(): string {
    let root = dirname(this.units[0]!.file);
    const sources = this.units.filter(({ file }) =>
      !file.startsWith(this.folder + sep) || this.folder === root
    );
    while (root !== sep && sources.some(({ file }) => !file.startsWith(root + sep))) {
      root = dirname(root);
    }
    // The headers may be beside the only folder that has sources.
    return suggests(basename(root), "sourceFolder") && root !== this.folder ? dirname(root) : root;
  }

  /** The sources that include `header` themselves. */
  includersOf(header: string): Unit[] {
    this.#includers ??= Map.groupBy(
      this.units.flatMap((unit) => includesOf(unit.file).map((name) => ({ name, unit }))),
      ({ name }) => basename(name),
    );
    return (this.#includers.get(basename(header)) ?? [])
      .filter(({ name }) => header.endsWith(sep + name.replace(/^(\.\.?\/)+/, ""))).map((
        { unit },
      ) => unit);
  }

  /**
   * A header has no entry of its own. So, much as clang-tidy does, we take that of the source that
   * is most like it: one with its name, then one that includes it, then the nearest. C++ goes before C.
   */
  unitFor(header: string): Unit | undefined {
    if (this.units.length === 0) return undefined;
    const includers = new Set(this.includersOf(header));
    const parts = header.split(sep);
    const scoreOf = (unit: Unit): number => {
      const theirs = unit.file.split(sep);
      const nearness = parts.findIndex((part, index) => part !== theirs[index]);
      return nearness < 0
        ? Infinity
        : 2000 * Number(stem(unit.file) === stem(header)) + 3000 * Number(includers.has(unit)) +
          500 * Number(partOf(unit.file.slice(this.root.length)) === "own") + nearness;
    };
    const isOfC = includers.size > 0 && [...includers].every(({ isC }) => isC) ||
      this.units.every(({ isC }) => isC);
    return this.units.filter(({ isC }) => isC === isOfC).map((unit) => ({
      unit,
      score: scoreOf(unit),
    }))
      .reduce((a, b) => b.score > a.score ? b : a).unit;
  }
}

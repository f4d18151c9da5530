/** Takes a header's flags from a project's `compile_commands.json`. */
import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import * as v from "valibot";
import { splitWords } from "../../../sandbox/shell_words.ts";
import { LoadError } from "../../load_error.ts";

const Entries = v.array(v.object({
  directory: v.string(),
  file: v.string(),
  arguments: v.optional(v.array(v.string())),
  command: v.optional(v.string(), ""),
}));

/** Flags whose value is a path, attached or in the next word. */
export const PATH_FLAG = /^(-I|-isystem|-iquote|-idirafter|-include|-imacros|--sysroot=?)(.*)/s;
/** The others that change what a header means. Optimisation, warnings and outputs are left behind. */
const MEANING =
  /^(-[DU].|-{1,2}std=|-stdlib=|-pthread$|-m(?!llvm)|-f(?!lto|profile|test-cov|cov|diagnostics|color|module|deps|pch|plugin|no-fat-lto))/;

function entriesIn(file: string): v.InferOutput<typeof Entries> {
  if (!existsSync(file)) {
    throw new LoadError(
      `there is no ${file}; CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`,
    );
  }
  try {
    return v.parse(Entries, JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, "")));
  } catch (error) {
    throw new LoadError(`${file} is not a list of compile commands: ${(error as Error).message}`);
  }
}

function flagsIn(given: readonly string[], directory: string): string[] {
  const words = given.flatMap((word) => {
    const file = word.startsWith("@") && resolve(directory, word.slice(1));
    return file && existsSync(file) ? splitWords(readFileSync(file, "utf8")) : word;
  });
  const flags: string[] = [];
  for (let at = 1; at < words.length; at++) {
    const word = words[at]!;
    const [, flag, attached] = word.match(PATH_FLAG) ?? [];
    if (/^-(Xclang|o|M[FTQ]|include-pch)$/.test(word)) at++;
    else if (word === "-D" || word === "-U") flags.push(word + words[++at]);
    else if (flag) {
      const name = attached || (words[++at] ?? "");
      // A file to include may be one that the compiler finds on its search path.
      const isFound = !/^-i(nclude|macros)$/.test(flag) || existsSync(resolve(directory, name));
      if (!name.includes("cmake_pch")) {
        flags.push(flag.replace("=", ""), isFound ? resolve(directory, name) : name);
      }
    } else if (MEANING.test(word)) flags.push(word);
  }
  return flags;
}

/**
 * A header has no entry of its own. So, much as clang-tidy does, we take that of the C++ file that
 * is most like it: one with its name, then one that includes it, then the nearest.
 */
export function projectFlags(buildPath: string, header: string): string[] {
  const isFile = statSync(buildPath, { throwIfNoEntry: false })?.isFile();
  const file = isFile ? buildPath : join(buildPath, "compile_commands.json");
  const stem = (path: string): string => basename(path, extname(path));
  const scored = entriesIn(file).filter(({ file }) => !/\.(c|s|S|m|asm)$/.test(file)).map(
    (entry) => {
      const directory = resolve(dirname(file), entry.directory);
      const source = resolve(directory, entry.file);
      const includes = existsSync(source) &&
        readFileSync(source, "utf8").includes(basename(header));
      const nearness = header.split(sep).findIndex((part, index) =>
        part !== source.split(sep)[index]
      );
      const score = source === header
        ? Infinity
        : 2000 * Number(stem(source) === stem(header)) + 1000 * Number(includes) + nearness;
      return { score, words: entry.arguments ?? splitWords(entry.command), directory };
    },
  );
  if (scored.length === 0) throw new LoadError(`${file} has no command for a C++ file`);
  const best = scored.reduce((a, b) => b.score > a.score ? b : a);
  return flagsIn(best.words, best.directory);
}

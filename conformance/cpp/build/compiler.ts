/** The user's C++ compiler, as `CXX`, `CXXFLAGS` and `LDFLAGS` describe it. No shell is involved. */
import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { splitWords } from "../../../sandbox/shell_words.ts";
import type { LoadOptions } from "../../kind.ts";
import { LoadError } from "../../validate.ts";

export interface Compiler {
  /** The program, with any words that `CXX` has after it. */
  command: string[];
  flags: string[];
  linkFlags: string[];
  /** The first line of `--version`. */
  version: string;
  /** Where relative paths in the flags start. */
  cwd: string;
}

function wordsOf(variable: string): string[] {
  // A script that calls benchmark() may have been given only the variables that JavaScript needs.
  const allowed = Deno.permissions.querySync({ name: "env", variable }).state === "granted";
  return splitWords(allowed && Deno.env.get(variable) || "");
}

export function userFlags(): string[] {
  return wordsOf("CXXFLAGS");
}

/** Throws {@linkcode LoadError} if there is none. */
export async function findCompiler(cwd: string): Promise<Compiler> {
  const given = wordsOf("CXX");
  for (const command of given.length > 0 ? [given] : [["g++"], ["clang++"], ["c++"]]) {
    const asked = await runTool(command[0]!, [...command.slice(1), "--version"], { cwd });
    if (!asked?.ok) continue;
    const version = asked.stdout.split("\n")[0]!;
    return { command, flags: userFlags(), linkFlags: wordsOf("LDFLAGS"), version, cwd };
  }
  const cause = given.length > 0
    ? `the C++ compiler that CXX names, ${given.join(" ")}, does not run`
    : "no C++ compiler is installed";
  throw new LoadError(`${cause}; on Debian, run: apt-get install g++`);
}

/** The arguments of one build. The user's flags come after `flags`, and so override them. */
export function argumentsFor(
  compiler: Compiler,
  flags: readonly string[],
  files: readonly string[],
): string[] {
  const links = !flags.some((flag) => flag === "-fsyntax-only" || flag === "-E");
  return [
    ...compiler.command.slice(1),
    ...["-std=c++17", ...flags, ...compiler.flags, ...files],
    ...links ? [...compiler.linkFlags, "-pthread"] : [],
  ];
}

export async function compile(
  compiler: Compiler,
  flags: readonly string[],
  files: readonly string[],
): Promise<{ ok: boolean; stdout: string; stderr: string }> {
  // In English and without colour, because the messages are searched.
  const args = [...argumentsFor(compiler, flags, files), "-w", "-fdiagnostics-color=never"];
  return (await runTool(compiler.command[0]!, args, { cwd: compiler.cwd, env: { LC_ALL: "C" } }))!;
}

/** The first few lines of a failed build that say what is wrong. */
export function firstErrors(stderr: string, most: number = 3): string[] {
  const lines = stderr.split("\n");
  const errors = lines.filter((line) =>
    /\berror\b[: ]|undefined (reference|symbol)|cannot find/.test(line) && !/^\s+\d* *\|/.test(line)
  );
  const specific = errors.filter((line) => !/ld returned|linker command failed/.test(line));
  const found = specific.length > 0 ? specific : lines;
  const short = found.map((line) =>
    line.replace(/^.*(?=undefined reference)/, "").replaceAll("ownbench_harness::", "").slice(
      0,
      400,
    )
  );
  return [...new Set(short)].slice(0, most);
}

/** For each folder that `CXXFLAGS` searches for headers and that `relocate` moves, the flag for its new place. */
export function relocatedIncludes({ cwd, relocate }: LoadOptions): string[] {
  return userFlags().flatMap((word, index, words) => {
    const [, flag, attached] = word.match(/^(-I|-isystem|-iquote|-idirafter)(.*)/s) ?? [];
    const folder = resolve(cwd, attached || (words[index + 1] ?? ""));
    const moved = flag && existsSync(folder) && relocate?.(realpathSync(folder));
    return moved ? [flag, moved] : [];
  });
}

/** The user's C++ compiler, as the flags, `CXX`, `CXXFLAGS` and `LDFLAGS` describe it. No shell is involved. */
import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { runTool, Slots } from "../../../sandbox/children.ts";
import { splitWords } from "../../../sandbox/shell_words.ts";
import { UsageError } from "../../../sandbox/usage_error.ts";
import type { LoadOptions } from "../../kinds/kind.ts";
import type { HeaderOptions } from "../options.ts";
import type { Unit } from "../project/database.ts";
import { PATH_FLAG, TAKES_NEXT } from "../project/flags.ts";
import { deadlineFor, MOST_PREPROCESSED_MB } from "../limits.ts";
import { pastDeadline } from "../../running/time_budget.ts";
import { LoadError } from "../../loading/load_error.ts";

export interface Compiler {
  /** The program, with any words that `CXX` has after it. */
  command: string[];
  flags: string[];
  linkFlags: string[];
  /** The first line of `--version`. */
  version: string;
  /** The flags that come first: the standard, unless a project's command leaves that to the compiler. */
  defaults: string[];
  /** All that the compiler says of itself with these flags, and the folders in which it looks for headers. */
  identity: string;
  searched: string[];
  /** The folder of our own `INCLUDED` files. */
  includes: string;
  /** Where relative paths in the flags start. */
  cwd: string;
  /** Where it keeps its temporary files, so that an interrupted build leaves none behind. */
  scratch: string;
  /** How long one run of it may take. */
  deadlineMs: number;
}

const INCLUDED = {
  // A file that the flags include may have defined NDEBUG.
  "ownbench_asserts.h": "#undef NDEBUG",
  // The driver can turn this one off for a call.
  "assert.h": `#include_next <assert.h>
#ifndef NDEBUG
__BEGIN_DECLS
extern int ownbench_ignores_asserts __attribute__((weak));
__END_DECLS
#undef assert
#define assert(...) ((__VA_ARGS__) ? (void)0 : &ownbench_ignores_asserts && ownbench_ignores_asserts ? (void)0 \\
  : __assert_fail(#__VA_ARGS__, __FILE__, __LINE__, __extension__ __PRETTY_FUNCTION__))
#endif`,
  "ownbench_begin_c.h": 'extern "C" {',
  "ownbench_end_c.h": "}",
};

/** The flags that keep `assert` on, and under the driver's control. They also let `flagsFor` find its files. */
export const assertFlags = (
  { includes }: Compiler,
): string[] => ["-isystem", includes, "-include", "ownbench_asserts.h"];

/** Each of our builds picks its own sanitizers, and none may leave a file in the user's folder. */
const isUsable = (word: string): boolean =>
  !/^-(f(no-)?sanitize|(static|shared)-lib\w*san|M(M?D|P)$|-?save-temps)/.test(word);

/** A script that calls benchmark() may have been given only the variables that JavaScript needs. */
export function variable(name: string): string {
  const { state } = Deno.permissions.querySync({ name: "env", variable: name });
  return state === "granted" && Deno.env.get(name) || "";
}

const wordsOf = (name: string): string[] => splitWords(variable(name)).filter(isUsable);

/** All the user's flags. For an old version, the old copy of each folder of headers is searched first. */
function flagsFor(
  unit: Unit | undefined,
  { cwd, flags: given, relocate }: CompilerOptions,
): string[] {
  const { includeDirs = [], defines = [], std }: HeaderOptions = given ?? {};
  const missing = includeDirs.find((folder) => !existsSync(resolve(cwd, folder)));
  if (missing) throw new LoadError(`-I names ${missing}, and there is no such folder`);
  const flags = [
    ...includeDirs.map((folder) => `-I${resolve(cwd, folder)}`),
    ...unit?.flags ?? [],
    ...unit?.isC ? [] : wordsOf("CXXFLAGS"),
    ...defines.map((macro) => `-D${macro}`),
    ...std && !unit?.isC ? [`-std=${std}`] : [],
  ];
  const relocated = flags.flatMap((word, index) => {
    const [, flag, attached] = word.match(PATH_FLAG) ?? [];
    const folder = resolve(cwd, attached || (flags[index + 1] ?? ""));
    const isFolder = flag && /^-(I|isystem|iquote|idirafter)$/.test(flag) && existsSync(folder);
    const moved = isFolder && relocate?.(realpathSync(folder));
    return moved ? [flag, moved] : [];
  });
  // Our programs need C++11. The two warnings are errors there, for code that was right before.
  const raised = (word: string): string | string[] =>
    !unit?.isC && /^-(ansi|std=(c|gnu)\+\+(98|03))$/.test(word)
      ? ["-std=gnu++11", "-Wno-narrowing", "-Wno-reserved-user-defined-literal"]
      : word;
  return [...relocated, ...flags.flatMap(raised)];
}

type CompilerOptions = Pick<LoadOptions, "cwd" | "scratch" | "flags" | "relocate" | "timeScale">;

/** Asks the compiler about itself. A flag of the project's that it does not know, being another's, is dropped. */
async function examined(compiler: Compiler, droppable: readonly string[]): Promise<Compiler> {
  const language = compiler.defaults.includes("c") ? [] : ["-x", "c++"];
  const { ok, stderr } = await compile(compiler, ["-E", "-v"], [
    ...language,
    "/dev/null",
    "-o",
    "/dev/null",
  ]);
  const refused = [
    ...stderr.matchAll(
      /error: (?:unrecognized|unknown|unsupported|bad value|invalid)[^'\n]*'([^']+)'/g,
    ),
  ].map(([, flag]) => flag!);
  const isRefused = (flag: string | undefined = ""): boolean =>
    droppable.includes(flag) &&
    refused.some((each) =>
      flag === each ||
      flag.startsWith("-") &&
        (flag.endsWith(`=${each}`) || each.endsWith("=") && flag.startsWith(each))
    );
  const flags = compiler.flags.filter((flag, at, all) =>
    !isRefused(flag) && !(TAKES_NEXT.test(all[at - 1] ?? "") && isRefused(all[at - 1]))
  );
  if (!ok && flags.length < compiler.flags.length) {
    return await examined({ ...compiler, flags }, droppable);
  }
  const folders =
    stderr.match(/search starts here:([^]*)^End of search list/m)?.[1]?.match(/(?<=^ ).*/gm) ?? [];
  // A folder that is not there yet may be by the next run.
  const missing = [...stderr.matchAll(/^ignoring nonexistent directory "(.*)"/gm)].map((
    [, folder],
  ) => folder!);
  return {
    ...compiler,
    identity: stderr,
    searched: [...folders, ...missing].map((folder) => resolve(compiler.cwd, folder)),
  };
}

/** The compiler that `CXX` names, or else that of the project's `unit`, or else any. Throws {@linkcode LoadError} if there is none. */
export async function findCompiler(options: CompilerOptions, unit?: Unit): Promise<Compiler> {
  const { cwd, scratch } = options;
  const deadlineMs = deadlineFor(options.timeScale);
  const given = wordsOf("CXX");
  const usual = [unit?.command ?? [], "g++", "clang++", "c++"].flat().map((name) => [name]);
  const includes = join(scratch, "include");
  if (!existsSync(includes)) {
    Deno.mkdirSync(includes);
    for (const [name, text] of Object.entries(INCLUDED)) {
      Deno.writeTextFileSync(join(includes, name), `${text}\n`);
    }
  }
  for (const command of given.length > 0 ? [given] : usual) {
    const asked = await runTool(command[0]!, [...command.slice(1), "--version"], {
      cwd,
      deadlineMs,
    });
    if (!asked?.ok) continue;
    return await examined({
      command,
      flags: flagsFor(unit, options),
      linkFlags: wordsOf("LDFLAGS"),
      version: asked.stdout.split("\n")[0]!,
      defaults: unit?.isC ? ["-x", "c"] : unit?.command ? [] : ["-std=c++17"],
      identity: "",
      searched: [],
      includes,
      cwd,
      scratch,
      deadlineMs,
    }, unit?.flags ?? []);
  }
  const cause = given.length > 0
    ? `the C++ compiler that CXX names, ${given.join(" ")}, does not run`
    : "no C++ compiler is installed";
  throw new LoadError(`${cause}; on Debian, run: apt-get install g++`);
}

/** The compiler without the user's flags that would hide a fault, or the line at which it happened. */
export function forChecking(compiler: Compiler): Compiler {
  const hides =
    /^-(DNDEBUG(=|$)|O|s$|g(\d|gdb|dwarf|split|line|z|$)|flto|fomit-frame|f(file|debug)-(prefix-map|compilation-dir)|Wl,(-s|--strip-\w+)$)/;
  const kept = (flags: string[]): string[] => flags.filter((flag) => !hides.test(flag));
  return { ...compiler, flags: kept(compiler.flags), linkFlags: kept(compiler.linkFlags) };
}

/** The compiler for our own sources, with only the flags that choose the target and the standard library. */
export function forOwnCode(compiler: Compiler): Compiler {
  const all = compiler.flags;
  const isOwnLibrary = (at: number): boolean =>
    all.includes("-nostdinc++") && /^-(cxx-)?isystem/.test(all[at] ?? "");
  const flags = all.filter((flag, at) =>
    /^-(m(?!llvm)|stdlib=|nostdinc\+\+|f(PI[CE]|pi[ce]|pack-struct)|-(sysroot|target|gcc-toolchain)=)/
        .test(flag) && !TAKES_NEXT.test(all[at - 1] ?? "") ||
    isOwnLibrary(at) || isOwnLibrary(at - 1) && all[at - 1]!.endsWith("isystem")
  );
  const linkFlags = compiler.linkFlags.filter((flag) =>
    /^-(L.|B.|Wl,-rpath[,=][^,]+$|stdlib=|fuse-ld=|lc\+\+(abi)?$)/.test(flag)
  );
  return { ...compiler, flags, linkFlags, defaults: ["-std=c++17"] };
}

/** A new folder in `scratch` with `files` in it. */
export async function buildFolder(scratch: string, files: Record<string, string>): Promise<string> {
  const folder = await Deno.makeTempDir({ dir: scratch, prefix: "build-" });
  for (const [name, text] of Object.entries(files)) {
    await Deno.writeTextFile(join(folder, name), text);
  }
  return folder;
}

/** The arguments of one build. The user's flags come after `flags`, and so override them. */
export function argumentsFor(
  compiler: Compiler,
  flags: readonly string[],
  files: readonly string[],
): string[] {
  const links = !flags.some((flag) => ["-fsyntax-only", "-E", "-c"].includes(flag));
  return [
    ...compiler.command.slice(1),
    ...[...compiler.defaults, ...flags, ...compiler.flags, ...files],
    ...links ? [...compiler.linkFlags, "-pthread"] : [],
  ];
}

let compilers = new Slots(navigator.hardwareConcurrency);

/** Sets how many compilers may run at once. */
export function limitCompilers(jobs: number | undefined): void {
  if (jobs && jobs !== compilers.count) compilers = new Slots(jobs);
}

export interface Compiled {
  ok: boolean;
  stdout: string;
  stderr: string;
  ms: number;
  /** Set if the compiler was stopped, or ran out of memory. Then it has said nothing about the code. */
  isCutShort: boolean;
}

export function compile(
  compiler: Compiler,
  flags: readonly string[],
  files: readonly string[],
): Promise<Compiled> {
  return runCompiler(compiler, argumentsFor(compiler, flags, files));
}

export async function runCompiler(compiler: Compiler, given: readonly string[]): Promise<Compiled> {
  const unlimited = /clang/i.test(compiler.version) ? ["-ferror-limit=0"] : [];
  // In English and without colour, because the messages are searched.
  const args = [...given, "-w", "-fdiagnostics-color=never", ...unlimited];
  const env = { LC_ALL: "C", TMPDIR: compiler.scratch };
  using _slot = await compilers.take();
  const { cwd, deadlineMs } = compiler;
  const start = performance.now();
  const { ok, stdout, stderr, past, signal } = (await runTool(compiler.command[0]!, args, {
    cwd,
    env,
    detached: true,
    deadlineMs,
    mostBytes: MOST_PREPROCESSED_MB * 2 ** 20,
  }))!;
  if (!ok && stderr.includes("No space left on device")) throw unfitFolder("is full");
  const cause = past === "deadline"
    ? pastDeadline("the compiler", deadlineMs)
    : past
    ? `with all that it includes, it is larger than the limit of ${MOST_PREPROCESSED_MB} MB`
    : !ok && (signal || WAS_KILLED.test(stderr)) &&
      "the compiler was killed, or ran out of memory; try --jobs 1";
  return {
    ok,
    stdout,
    stderr: cause ? `error: ${cause}` : stderr,
    ms: performance.now() - start,
    isCutShort: !!cause,
  };
}

/** How GCC and clang say that the program which does their work was killed. */
const WAS_KILLED =
  /^\S+ (fatal error: \w+ signal terminated|error: unable to execute command: (Killed|Terminated)|out of memory)|^virtual memory exhausted/m;

export const unfitFolder = (cause: string): UsageError =>
  new UsageError(`the temporary folder ${cause}; set TMPDIR to another folder`);

/** The first few lines of a failed build that say what is wrong. */
export function firstErrors(stderr: string, most: number = 3): string[] {
  const lines = stderr.split("\n");
  const errors = lines.filter((line) =>
    /\berror\b[: ]|undefined (reference|symbol)|cannot find/.test(line) && !/^\s+\d* *\|/.test(line)
  );
  const specific = errors.filter((line) => !/ld returned|linker command failed/.test(line));
  const found = specific.length > 0 ? specific : lines;
  const short = found.map((line) =>
    line.replace(/^.*(?=undefined reference)|^\S*\/build-\w+\/\S+ error: /, "").replaceAll(
      "ownbench_harness::",
      "",
    ).slice(
      0,
      400,
    )
  );
  return [...new Set(short)].slice(0, most);
}

export function withErrors(cause: string, stderr: string): LoadError {
  return new LoadError([`${cause}:`, ...firstErrors(stderr).map((line) => `  ${line}`)].join("\n"));
}

/** A line to follow a compiler's errors, if they are for want of a header. */
export function adviceOn(stderr: string): string {
  const [, gcc, clang] =
    stderr.match(/fatal error: (?:(.*): No such file|'(.*)' file not found)/) ?? [];
  return gcc ?? clang ? `\n  If the build generates ${gcc ?? clang}, build the project first.` : "";
}

/** The header does not compile by itself. It may with others of its project around it. */
export class DoesNotCompile extends LoadError {
  constructor(stderr: string) {
    super(withErrors("it does not compile", stderr).message + adviceOn(stderr));
  }
}

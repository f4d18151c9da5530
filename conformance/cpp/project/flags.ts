/** Takes over the flags of one compile command. A flag that we do not know is kept. */
import { existsSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";

/** Flags whose value is a path, attached or in the next word. */
export const PATH_FLAG =
  /^(-I|-isystem|-iquote|-idirafter|-include|-imacros|-isysroot|-B|--sysroot=?|--gcc-toolchain=)(.*)/s;
/** Other flags whose value is the next word. */
export const TAKES_NEXT =
  /^(-X(clang|assembler|linker)|-mllvm|--param|-arch|-iprefix|-iwithprefix(before)?|-cxx-isystem)$/;
/** These say what to write and where, and we say that ourselves. */
const OUTPUT_WITH_VALUE = /^(-o|-x|-M[FTQJ]|--serialize-diagnostics|-dumpbase|-dumpdir|-aux-info)$/;
/** These conflict with our builds: with their outputs, their sanitizers, or the messages that we read. */
const CONFLICTS = new RegExp(`^-(${
  [
    "[cSE]$|-$|o.|x.|M[MDGP]*$|M[FTQ].|-?save-temps|fsyntax-only|gsplit-dwarf|fdump-|ftime-(trace|report)|fstack-usage|fsave-opt",
    "f(no-)?sanitize|-coverage|f(no-)?(profile|test-cov|cov)|pg$|fplugin|fpass-plugin",
    "f(no-)?(lto|fat-lto)|fwhole-program|fvirtual-function-elimination|fsplit-lto-unit|fuse-linker-plugin",
    "Werror|Wfatal-errors|pedantic-errors|f(no-)?(diagnostics|color|ansi)|fmax-errors|ferror-limit|fmessage-length",
    "Winvalid-pch|f(no-)?pch|fmodules-ts|fmodule-(mapper|output)|fdeps-",
  ].join("|")
})`);

/** One spelling for the flags that have several. */
function normalized(words: readonly string[]): string[] {
  const direct = words.flatMap((word, at) => {
    const isPassed = (index: number): boolean => /^-include(-pch)?$/.test(words[index] ?? "");
    if (
      word === "-Xpreprocessor" ||
      word === "-Xclang" && (isPassed(at + 1) || isPassed(at - 1) && words[at - 2] === "-Xclang")
    ) return [];
    if (word === "-Xclang" && /^-(emit-pch|fno-pch)/.test(words[at + 1]!)) return [];
    if (word.startsWith("-Wp,")) return /^-Wp,-M/.test(word) ? [] : word.split(",").slice(1);
    return word.match(/^(--include|--imacros|--include-directory|--define-macro)=(.*)/s)?.slice(
      1,
    ) ?? word;
  });
  const short: Record<string, string> = {
    "--include": "-include",
    "--imacros": "-imacros",
    "--include-directory": "-I",
  };
  const joined: Record<string, string> = {
    "-D": "-D",
    "-U": "-U",
    "--define-macro": "-D",
    "--std": "-std=",
    "-target": "--target=",
    "--target": "--target=",
  };
  const all: string[] = [];
  for (let at = 0; at < direct.length; at++) {
    const word = direct[at]!;
    all.push(
      Object.hasOwn(joined, word)
        ? joined[word]! + direct[++at]
        : Object.hasOwn(short, word)
        ? short[word]!
        : word.replace(/^--std=/, "-std="),
    );
  }
  return all;
}

/** `precompiled` gives the header that each precompiled one, by its name without `.gch` or `.pch`, is made from. */
export function flagsIn(
  given: readonly string[],
  file: string,
  directory: string,
  precompiled: ReadonlyMap<string, string>,
): string[] {
  const words = normalized(given);
  const flags: string[] = [];
  const include = (name: string): void => {
    const path = resolve(directory, name);
    // CMake's own header would make all that it includes pass for system headers.
    if (/cmake_pch\.\w+$/.test(name) && existsSync(path)) {
      for (const [, inner] of readFileSync(path, "utf8").matchAll(/^#include ["<](.*)[">]/gm)) {
        include(inner!);
      }
    } else if (!name.includes("cmake_pch")) {
      // The compiler may find the file on its search path.
      const found = existsSync(path) ? path : precompiled.get(basename(name)) ?? name;
      if (!flags.includes(found)) flags.push("-include", found);
    }
  };
  for (let at = 0; at < words.length; at++) {
    const word = words[at]!;
    const [, flag, attached] = word.match(PATH_FLAG) ?? [];
    if (OUTPUT_WITH_VALUE.test(word)) at++;
    else if (TAKES_NEXT.test(word)) flags.push(word, words[++at] ?? "");
    else if (word === "-include-pch") include(words[++at]!.replace(/\.[gp]ch$/, ""));
    else if (flag) {
      const name = attached || (words[++at] ?? "");
      const path = resolve(directory, name);
      if (flag === "-include") include(name);
      else if (flag.startsWith("--")) flags.push(`${flag.replace("=", "")}=${path}`);
      else flags.push(flag, flag === "-imacros" && !existsSync(path) ? name : path);
    } else if (
      word.startsWith("-")
        ? !CONFLICTS.test(word)
        : resolve(directory, word) !== file && !/\.\w+$/.test(word)
    ) flags.push(word);
  }
  return flags;
}

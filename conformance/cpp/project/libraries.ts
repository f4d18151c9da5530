/** Finds the outside libraries that a build folder links with. `compile_commands.json` does not have them. */
import { existsSync, readdirSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { quoted, splitWords } from "../../../sandbox/shell_words.ts";
import { type Compiler, runCompiler } from "../build/compiler.ts";
import { textOf } from "./database.ts";

/** The files in which CMake and Meson say what they link. */
export function linkFilesIn(build: string): string[] {
  const commands = readdirSync(build, { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(`.dir${sep}link.txt`)
  );
  return [...commands, "build.ninja", "CMakeCache.txt", "meson-info/intro-dependencies.json"].map((
    name,
  ) => join(build, name));
}

/** The linker's flags for those libraries. A library that the project has yet to build is left out. */
export async function librariesOf(build: string, compiler: Compiler): Promise<string[]> {
  const lines = linkFilesIn(build).flatMap((file) => {
    const text = textOf(file);
    if (file.endsWith("link.txt")) return text;
    if (file.endsWith(".json")) {
      return JSON.parse(text || "[]").flatMap((each: { link_args?: string[] }) =>
        each.link_args ?? []
      );
    }
    const settings = text.matchAll(
      /^\s*(?:LINK_(?:LIBRARIES|ARGS|PATH) = |(?:\w+_LIB(?:RARY|RARIES|_DEPENDS)?\w*|pkgcfg_lib_\S+|\w+_LDFLAGS):\w+=)(.*)/gm,
    );
    // A static library has no link line. A package that CMake has found mostly has a library of its name.
    const packages = text.matchAll(/^(\w+)_DIR:PATH=(.*)\/cmake\/[^/]+$/gm);
    return [
      // In the cache, a list is separated by semicolons, and a target's libraries have a keyword each.
      ...[...settings].map(([, value]) =>
        value!.replace(/\b(?:general|optimized);(\w+)(?=;)/g, "-l$1").replaceAll(";", " ")
      ),
      ...[...packages].map(([, name, folder]) =>
        `${quoted(`-L${folder}`)} -l${name} -l${name!.toLowerCase()}`
      ),
    ];
  });
  const words = [...new Set(lines.flatMap(splitWords))];
  const folders = words.filter((word) => /^-L./.test(word)).map((word) =>
    resolve(build, word.slice(2))
  );
  const isOutside = (path: string): boolean =>
    path.startsWith(sep) && !path.startsWith(build + sep) && existsSync(path);
  const flags: string[] = [];
  for (const word of words) {
    const names = /^-l./.test(word)
      ? [".so", ".a"].map((ending) => `lib${word.slice(2)}${ending}`)
      : [];
    const paths = /\.(a|so[.\d]*)$/.test(word)
      ? [word]
      : names.flatMap((name) => folders.map((folder) => join(folder, name)));
    for (const name of names) {
      paths.push(
        (await runCompiler(compiler, [...compiler.command.slice(1), `-print-file-name=${name}`]))
          .stdout,
      );
    }
    const path = paths.find(isOutside);
    if (!path || /\/lib([a-z]*san|c|m|pthread|stdc\+\+|gcc\w*)\.[^/]*$/.test(path)) continue;
    flags.push(
      resolve(path),
      ...path.endsWith(".a") || resolve(path).startsWith("/usr/lib/")
        ? []
        : [`-Wl,-rpath,${dirname(path)}`],
    );
  }
  return flags.length > 0 ? ["-Wl,--as-needed", ...new Set(flags)] : [];
}

/** The folder in which the programs for one header are built, and the parts that they share. */
import { statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { TAKES_NEXT } from "../project/flags.ts";
import type { Project } from "../project/project.ts";
import {
  mainFlags,
  type ObjectFile,
  SECTIONS,
  type Sources,
  symbolsOf,
} from "../project/sources.ts";
import type { Reading } from "../read/header.ts";
import type { Inputs } from "./cache.ts";
// Imported, not read, so that `deno pack` takes them along.
import confine from "../driver/confine.h" with { type: "text" };
import resources from "../driver/resources.h" with { type: "text" };
import driver from "../driver/driver.cpp" with { type: "text" };
import leaks from "../driver/leaks.h" with { type: "text" };
import runtime from "../driver/runtime.h" with { type: "text" };
import supervisor from "../driver/supervisor.cpp" with { type: "text" };
import supervisorHeader from "../driver/supervisor.h" with { type: "text" };
import tables from "../driver/tables.h" with { type: "text" };
import {
  argumentsFor,
  compile,
  type Compiled,
  type Compiler,
  forChecking,
  withErrors,
} from "./compiler.ts";
import { flagsFor, type Header } from "./header.ts";

export const ADDRESS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
export const THREAD = ["-fsanitize=thread"];
// A source may replace operator new, as our driver does.
export const PROJECT_LINK = ["-Wl,--gc-sections", "-Wl,--allow-multiple-definition"];
const DEBUG = ["-O0", "-g1", "-gdwarf-4", "-fno-omit-frame-pointer"];

/** A new folder in `scratch` with `files` in it. */
export async function buildFolder(scratch: string, files: Record<string, string>): Promise<string> {
  const folder = await Deno.makeTempDir({ dir: scratch, prefix: "build-" });
  for (const [name, text] of Object.entries(files)) {
    await Deno.writeTextFile(join(folder, name), text);
  }
  return folder;
}

/** How a stand-alone `repro.cpp` is built. */
export interface ReproCommand {
  /** The commands that compile the sources with flags of their own, and then the one that builds the program. */
  before: string[][];
  words: string[];
  /** The words that stand for the project's code, and our own object files for the same. */
  inputs: string[];
  objects: string[];
}

const OWN_FILES = {
  "confine.h": confine,
  "driver.cpp": driver,
  "leaks.h": leaks,
  "resources.h": resources,
  "runtime.h": runtime,
  "supervisor.cpp": supervisor,
  "supervisor.h": supervisorHeader,
  "tables.h": tables,
};

export class Workplace {
  /** Without the flags that would hide a fault. */
  readonly compiler: Compiler;
  readonly header: Header;
  readonly sources: Sources;
  readonly #own = new Map<string, Promise<string>>();
  /** For each sanitizer, the project's objects that any program here has needed. */
  readonly #linked = new Map<string, Set<ObjectFile>>();
  /** Set once a link has lacked a symbol, so that any source or library of the build may matter. */
  #linkFiles: string[] | undefined;
  #isUnlinked = false;
  /** The libraries that have no sanitizer in them. */
  readonly unsanitized = new Set<string>();

  private constructor(
    readonly reading: Reading,
    readonly project: Project,
    readonly folder: string,
  ) {
    this.compiler = forChecking(reading.compiler);
    this.header = structuredClone(reading.header);
    const own = reading.inputs.files.filter((file) => !file.startsWith("/usr/"));
    this.sources = project.sourcesFor(own, this.compiler.linkFlags);
  }

  static async open(reading: Reading, project: Project): Promise<Workplace> {
    return new Workplace(reading, project, await buildFolder(reading.compiler.scratch, OWN_FILES));
  }

  /** The object file of one of our own sources, which never include the header. */
  own(name: string): Promise<string> {
    return this.#own.getOrInsertComputed(name, async () => {
      const [source, output] = [".cpp", ".o"].map((ending) => join(this.folder, name + ending)) as [
        string,
        string,
      ];
      // Only the flags that choose the target and the standard library.
      const all = this.compiler.flags;
      const isOwnLibrary = (at: number): boolean =>
        all.includes("-nostdinc++") && /^-(cxx-)?isystem/.test(all[at] ?? "");
      const flags = all.filter((flag, at) =>
        /^-(m(?!llvm)|stdlib=|nostdinc\+\+|f(PI[CE]|pi[ce]|pack-struct)|-(sysroot|target|gcc-toolchain)=)/
            .test(flag) && !TAKES_NEXT.test(all[at - 1] ?? "") ||
        isOwnLibrary(at) || isOwnLibrary(at - 1) && all[at - 1]!.endsWith("isystem")
      );
      const compiler = { ...this.compiler, flags, defaults: ["-std=c++17"] };
      const key = [
        name,
        compiler.command,
        compiler.version,
        flags,
        name === "explorer" && this.header.libraries,
      ];
      await this.project.cache.remember(key, async () => {
        const built = await compile(compiler, ["-c", "-fno-omit-frame-pointer"], [
          source,
          "-o",
          output,
        ]);
        if (!built.ok) {
          throw withErrors("ownbench's driver cannot be built with this compiler", built.stderr);
        }
        return { value: null, inputs: { files: [], folders: [] } };
      }, output);
      return output;
    });
  }

  /** Compiles `code`, which follows the header, into `output`, or only checks it. */
  async compile(code: string, flags: readonly string[], output?: string): Promise<Compiled> {
    const source = `${output ?? join(this.folder, crypto.randomUUID())}.cpp`;
    await Deno.writeTextFile(source, `${code}\n`);
    return await compile(
      this.compiler,
      output ? ["-c", ...flags, ...DEBUG] : ["-fsyntax-only", ...flags],
      [
        ...["-include", this.compiler.asserts, ...flagsFor(this.header), source],
        ...output ? ["-o", `${output}.o`] : [],
      ],
    );
  }

  /** Links `binary`.o and `more` with the supervisor, with our own source `own`, and with the sources and libraries that it needs. */
  async link(
    binary: string,
    more: string[],
    own: string,
    flags: readonly string[],
  ): Promise<Compiled> {
    const { compiler, header, sources } = this;
    const ours = await Promise.all(["supervisor", own].map((name) => this.own(name)));
    const symbols = sources.files.length > 0 ? await symbolsOf(`${binary}.o`) : undefined;
    const linked = this.#linked.getOrInsert(flags[0]!, new Set());
    for (;;) {
      const triesAll = !!this.#linkFiles;
      const objects = symbols
        ? await sources.neededBy(symbols, [...flags, ...DEBUG], triesAll)
        : [];
      const files = [
        `${binary}.o`,
        ...more,
        ...ours,
        ...objects.map(({ path }) => path),
        ...objects.length > 0 ? PROJECT_LINK : [],
      ];
      const result = await compile(compiler, flags, [...files, "-o", binary, ...header.libraries]);
      const lacksSymbol = /undefined (reference|symbol)/.test(result.stderr) &&
        (symbols || this.project.database);
      if (result.ok || triesAll || !lacksSymbol) {
        for (const each of objects) linked.add(each);
        this.#isUnlinked ||= !result.ok;
        if (result.ok && compiler.linkFlags.length + header.libraries.length > 0) {
          await this.#noteLibraries(binary);
        }
        return result;
      }
      const found = await this.project.libraries(compiler);
      header.libraries.push(...found.flags.filter((flag) => !header.libraries.includes(flag)));
      this.#linkFiles = found.files;
    }
  }

  async #noteLibraries(binary: string): Promise<void> {
    const { stdout = "" } = await runTool("readelf", ["-d", binary]) ?? {};
    const shared = [...stdout.matchAll(/NEEDED.*\[(.*)\]/g)].map(([, name]) => basename(name!));
    for (
      const name of [
        ...shared,
        ...this.#libraryFiles().filter((file) => /\.[ao]$/.test(file)).map((file) =>
          basename(file)
        ),
      ]
    ) {
      if (
        !/^(ld-|lib([a-z]*san|c|m|dl|rt|resolv|pthread|atomic|unwind|gcc_s|(std)?c\+\+\w*)\.(so|a))/
          .test(name)
      ) this.unsanitized.add(name);
    }
  }

  /** The files that the linker's flags name. */
  #libraryFiles(): string[] {
    const { compiler } = this;
    const words = [...compiler.linkFlags, ...this.header.libraries];
    const folders = words.flatMap((word, at) =>
      word === "-L" ? words[at + 1]! : word.match(/^-L(.+)/)?.[1] ?? []
    );
    const files: string[] = [];
    for (const word of words) {
      const names = word.startsWith("-l:")
        ? [word.slice(3)]
        : word.startsWith("-l")
        ? [`lib${word.slice(2)}.so`, `lib${word.slice(2)}.a`]
        : [];
      const paths = word.startsWith("-")
        ? folders.flatMap((folder) => names.map((name) => join(folder, name)))
        : [word];
      const usual = [
        "/usr/local/lib",
        `/usr/lib/${Deno.build.arch}-linux-gnu`,
        "/usr/lib64",
        "/usr/lib",
      ];
      const found = [
        ...paths,
        ...usual.flatMap((folder) => names.map((name) => join(folder, name))),
      ]
        .map((path) => resolve(compiler.cwd, path)).find((path) =>
          statSync(path, { throwIfNoEntry: false })?.isFile()
        );
      if (found) files.push(found);
    }
    return files;
  }

  /** The project's sources that the drivers were linked with. */
  get linked(): ObjectFile[] {
    return [...this.#linked.get(ADDRESS[0]!) ?? []];
  }

  /** All that was read in order to build the programs here, if that is known. */
  inputs(): Inputs | undefined {
    const failed = [...this.#linkFiles ? this.sources.failures.values() : []].map(({ inputs }) =>
      inputs
    );
    if (failed.includes(undefined) && this.#isUnlinked) return undefined;
    const all = [
      ...failed.flatMap((inputs) => inputs ?? []),
      this.reading.inputs,
      ...[...this.#linked.values()].flatMap((objects) => [...objects].map(({ inputs }) => inputs)),
    ];
    const others = this.#linkFiles
      ? [
        ...this.#linkFiles,
        // This changes when a library is installed.
        "/etc/ld.so.cache",
        ...this.sources.files,
        join(this.project.database?.folder ?? "", "compile_commands.json"),
      ]
      : [];
    return {
      files: [...all.flatMap(({ files }) => files), ...others, ...this.#libraryFiles()],
      folders: all.flatMap(({ folders }) => folders),
    };
  }

  /** Waits for our own sources, so that no compiler still runs when the caller cleans up. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.#own.values());
  }

  /** The command that builds a stand-alone `repro.cpp`, with the sources that have been linked so far. */
  reproCommand(flags: readonly string[]): ReproCommand {
    const { compiler, header } = this;
    const linked = [...this.#linked.get(flags[0]!) ?? []];
    const usual = ["-g", ...flags, ...linked.length > 0 ? SECTIONS : []];
    const wordsOf = (
      each: Compiler,
      mode: string[],
      files: string[],
    ): string[] => [each.command[0]!, ...argumentsFor(each, [...mode, ...usual], files)];
    const isAlike = ({ file, compiler: own }: ObjectFile): boolean =>
      mainFlags(file).length === 0 && `${wordsOf(own, [], [])}` === `${wordsOf(compiler, [], [])}`;
    const inputs = linked.map((each, index) => isAlike(each) ? each.file : `repro-${index + 1}.o`);
    return {
      before: linked.flatMap(({ file, compiler }, index) =>
        inputs[index] === file
          ? []
          : [wordsOf(compiler, ["-c"], [...mainFlags(file), file, "-o", inputs[index]!])]
      ),
      words: wordsOf(compiler, [], [
        "repro.cpp",
        ...inputs,
        ...linked.length > 0 ? PROJECT_LINK : [],
        "-o",
        "repro",
        ...header.libraries,
      ]),
      inputs,
      objects: linked.map(({ path }) => path),
    };
  }
}

/** The folder in which the programs for one header are built, and the parts that they share. */
import { readFileSync } from "node:fs";
import { basename, delimiter, join, resolve } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { LoadError } from "../../loading/load_error.ts";
import type { Confinement } from "../confinement/launch.ts";
import { confine } from "../confinement/mod.ts";
import { pathsReadIn } from "../confinement/record.ts";
import { pastDeadline } from "../../running/time_budget.ts";
import { CPP_ENDING } from "../project/file_names.ts";
import type { Project } from "../project/project.ts";
import {
  mainFlags,
  type ObjectFile,
  SECTIONS,
  type Sources,
  symbolsOf,
  undefinedIn,
} from "../project/sources.ts";
import type { Seeds } from "../driver/build.ts";
import { type Class, isStandard } from "../read/declarations.ts";
import { literalsIn, spread } from "../read/seeds.ts";
import type { Reading } from "../read/header.ts";
import type { Inputs } from "./cache.ts";
// Imported, not read, so that `deno pack` takes them along.
import ownFork from "../confinement/own_fork.h" with { type: "text" };
import resources from "../driver/resources.h" with { type: "text" };
import driver from "../driver/driver.cpp" with { type: "text" };
import leaks from "../driver/leaks.h" with { type: "text" };
import losses from "../driver/losses.h" with { type: "text" };
import pointers from "../driver/pointers.h" with { type: "text" };
import wrapped from "../driver/wrapped.h" with { type: "text" };
import results from "../driver/results.h" with { type: "text" };
import runtime from "../driver/runtime.h" with { type: "text" };
import supervisor from "../driver/supervisor.cpp" with { type: "text" };
import supervisorHeader from "../driver/supervisor.h" with { type: "text" };
import tables from "../driver/tables.h" with { type: "text" };
import {
  argumentsFor,
  assertFlags,
  buildFolder,
  compile,
  type Compiled,
  type Compiler,
  firstErrors,
  forChecking,
  forOwnCode,
  variable,
  withErrors,
} from "./compiler.ts";
import { flagsFor, type Header, type ReproCommand } from "./header.ts";

/**
 * A `memcpy` of no bytes from null, or a hash that overflows, says nothing of ownership and would end the program.
 * The check of virtual calls would get in ahead of AddressSanitizer, and say less.
 */
export const ADDRESS = [
  "-fsanitize=address,undefined",
  "-fno-sanitize=nonnull-attribute,shift,signed-integer-overflow,vptr",
  "-fno-sanitize-recover=all",
];
export const THREAD = ["-fsanitize=thread"];
// A source may replace operator new, as our driver does.
export const PROJECT_LINK = ["-Wl,--gc-sections", "-Wl,--allow-multiple-definition"];
const OF_THE_TOOLCHAIN =
  /^(ld-|S?crt\w*\.o|lib[a-z]*san_preinit\.o|libclang_rt\.|lib([a-z]*san|c|c_nonshared|m|mvec|dl|rt|util|resolv|pthread|atomic|unwind|ssp\w*|gcc\w*|(std)?c\+\+\w*)\.(so|a))/;
const DEBUG = ["-O0", "-g1", "-gdwarf-4", "-fno-omit-frame-pointer"];

const OWN_FILES = {
  "own_fork.h": ownFork,
  "driver.cpp": driver,
  "leaks.h": leaks,
  "losses.h": losses,
  "resources.h": resources,
  "pointers.h": pointers,
  "wrapped.h": wrapped,
  "results.h": results,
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
  #samples: string[] = [];
  /** The files that the linker has read, apart from our own. */
  readonly #libraries = new Set<string>();
  /** What the compilers have taken for this class alone, and why the class cannot be built any further. */
  #spentMs = 0;
  #stopped: string | undefined;
  /** The libraries that have no sanitizer in them. */
  readonly unsanitized = new Set<string>();

  private constructor(
    readonly reading: Reading,
    readonly project: Project,
    readonly folder: string,
    readonly confinement: Confinement,
  ) {
    this.compiler = forChecking(reading.compiler);
    this.header = structuredClone(reading.header);
    const own = reading.inputs.headers.filter((file) => !file.startsWith("/usr/"));
    this.sources = project.sourcesFor(own, this.compiler.linkFlags);
  }

  static async open(reading: Reading, project: Project): Promise<Workplace> {
    const { compiler } = reading;
    const confinement = await confine(compiler, project.cache, project.options.grants);
    const folder = await buildFolder(compiler.scratch, OWN_FILES);
    return new Workplace(reading, project, folder, confinement);
  }

  /** Throws {@linkcode LoadError} if a compiler was cut short, or if the class has used up its time. */
  requireFinished(): void {
    if (this.#stopped) throw new LoadError(this.#stopped);
  }

  async #run(flags: readonly string[], files: readonly string[]): Promise<Compiled> {
    const { compiler } = this;
    if (this.#spentMs > compiler.deadlineMs) {
      this.#stopped ??= pastDeadline("its build", compiler.deadlineMs);
    }
    this.requireFinished();
    const result = await compile(compiler, flags, files);
    this.#spentMs += result.ms;
    if (result.isCutShort) this.#stopped ??= firstErrors(result.stderr)[0];
    this.requireFinished();
    return result;
  }

  /** The object file of one of our own sources, which never include the header. */
  own(name: string): Promise<string> {
    return this.#own.getOrInsertComputed(name, async () => {
      const [source, output] = [".cpp", ".o"].map((ending) => join(this.folder, name + ending)) as [
        string,
        string,
      ];
      const compiler = forOwnCode(this.compiler);
      const key = [
        name,
        compiler.command,
        compiler.version,
        compiler.flags,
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
        return { value: null, inputs: { headers: [], folders: [], others: [] } };
      }, output);
      return output;
    });
  }

  /** Compiles `code`, which follows the header, into `output`, or only checks it. */
  async compile(code: string, flags: readonly string[], output?: string): Promise<Compiled> {
    const source = `${output ?? join(this.folder, crypto.randomUUID())}.cpp`;
    await Deno.writeTextFile(source, `${code}\n`);
    return await this.#run(
      output ? ["-c", ...flags, ...DEBUG] : ["-fsyntax-only", ...flags],
      [
        ...[...assertFlags(this.compiler), ...flagsFor(this.header), source],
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
    const needed = async (): Promise<ObjectFile[]> =>
      symbols ? await sources.neededBy(symbols, [...flags, ...DEBUG]) : [];
    for (;;) {
      const hasLibraries = !!this.#linkFiles;
      const objects = await needed();
      const files = [
        `${binary}.o`,
        ...more,
        ...ours,
        ...objects.map(({ path }) => path),
        ...objects.length > 0 ? PROJECT_LINK : [],
      ];
      // With --trace, the linker names each file that it reads. Some name an archive's member too.
      const result = await this.#run(flags, [
        ...[...files, "-o", binary, "-Wl,--trace"],
        ...header.libraries,
      ]);
      for (const line of result.stdout.split("\n")) {
        const file = resolve(compiler.cwd, line.replace(/^\((.*)\).*|\(.*\)$/, "$1"));
        if (line && !file.startsWith(compiler.scratch)) this.#libraries.add(file);
      }
      const lacking = symbols || this.project.database ? undefinedIn(result.stderr) : [];
      await sources.lookFor(lacking, [...flags, ...DEBUG]);
      if ((await needed()).length > objects.length) continue;
      // The libraries cost nothing to try, so they come before any further source.
      if (hasLibraries) await sources.lookFurther(lacking, [...flags, ...DEBUG]);
      if (lacking.length === 0 || hasLibraries && (await needed()).length === objects.length) {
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
    const archives = [...this.#libraries].filter((file) => /\.[ao]$/.test(file));
    for (const name of [...shared, ...archives.map((file) => basename(file))]) {
      if (!OF_THE_TOOLCHAIN.test(name)) this.unsanitized.add(name);
    }
  }

  /** The files that the linker would take for an `-l`, if they were there. */
  #libraryCandidates(): string[] {
    const { linkFlags, cwd } = this.compiler;
    const words = [...linkFlags, ...this.header.libraries];
    const valuesOf = (flag: string): string[] =>
      words.flatMap((word, at) =>
        word === flag ? words[at + 1] ?? [] : word.startsWith(flag) ? word.slice(2) : []
      );
    const folders = [
      ...valuesOf("-L"),
      ...variable("LIBRARY_PATH").split(delimiter),
      "/usr/local/lib",
    ];
    return valuesOf("-l")
      .flatMap((name) => name[0] === ":" ? name.slice(1) : [`lib${name}.so`, `lib${name}.a`])
      .flatMap((name) => folders.map((folder) => resolve(cwd, folder, name)));
  }

  /** The project's sources that the drivers were linked with. */
  get linked(): ObjectFile[] {
    return [...this.#linked.get(ADDRESS[0]!) ?? []];
  }

  /** The literals of the class's own source, and its project's samples. */
  seedsFor(classes: readonly Class[], name: string): Seeds {
    const { all } = this.reading;
    const declaring = [...all.withBases(classes).keys()].filter((each) => !isStandard(each))
      .map((each) => resolve(this.compiler.cwd, all.placeOf(each).file));
    const files = [
      this.header.path,
      ...declaring,
      ...this.linked.map(({ file }) => file).slice(0, 20),
    ];
    const found = [...new Set(files)].map((file) => literalsIn(readFileSync(file, "latin1")));
    const { samples, files: read } = this.project.samplesFor(this.header.path).of(
      name.replace(/<.*/, "").replace(/.*::|_[ts]$/g, ""),
    );
    this.#samples = read;
    return {
      literals: spread(
        found.flatMap(({ texts }) => texts).filter(({ length }) => length <= 40),
        150,
      ),
      numbers: spread(found.flatMap(({ numbers }) => numbers), 24),
      samples,
    };
  }

  /** All that was read in order to build and run the programs here, if that is known. */
  inputs(): Inputs | undefined {
    const { linkFlags, scratch } = this.compiler;
    // Nothing tells us which headers a source in LDFLAGS includes.
    if (this.#stopped || linkFlags.some((flag) => /\.c$/.test(flag) || CPP_ENDING.test(flag))) {
      return undefined;
    }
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
      headers: all.flatMap(({ headers }) => headers),
      folders: all.flatMap(({ folders }) => folders),
      others: [
        ...[...others, ...this.#libraries, ...this.#libraryCandidates(), ...this.#samples],
        ...pathsReadIn(this.confinement).filter((path) => !path.startsWith(scratch)),
      ],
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
      sanitizer: flags === THREAD ? "thread" : "address",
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

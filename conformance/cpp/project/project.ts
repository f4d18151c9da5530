/**
 * What surrounds a header: its project's compile commands if `-p` names them, its sources, and the cache.
 *
 * - `database.ts` and `flags.ts` read the commands, and `libraries.ts` what they are linked with.
 * - `headers.ts` and `layout.ts` tell its own headers from those of tests, examples and bundled code.
 * - `companions.ts` finds the headers that go with one.
 * - `sources.ts` compiles and picks the sources that one class needs, and `samples.ts` finds input for it.
 * - `../find.ts` lists the classes of the project's headers.
 *
 * @module
 */
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, extname, join, relative, resolve } from "node:path";
import type { LoadOptions } from "../../kinds/kind.ts";
import { Cache } from "../build/cache.ts";
import { type Compiler, findCompiler, forChecking } from "../build/compiler.ts";
import type { HeaderOptions } from "../options.ts";
import { Companions } from "./companions.ts";
import { CPP_ENDING } from "./file_names.ts";
import { Database, includesOf, textOf, type Unit } from "./database.ts";
import { Headers } from "./headers.ts";
import { partOf } from "./layout.ts";
import { librariesOf, linkFilesIn } from "./libraries.ts";
import { rootAbove, Samples } from "./samples.ts";
import { Sources } from "./sources.ts";

export class Project {
  readonly database: Database | undefined;
  readonly unitsByFile: ReadonlyMap<string, Unit>;
  readonly cache: Cache;
  readonly #compilers = new Map<string, Promise<Compiler>>();
  #companions: Companions | undefined;
  #headers: Headers | undefined;
  #unitOfHeaders: Unit | undefined;
  #sources: Sources | undefined;
  readonly #samples = new Map<string | undefined, Samples>();
  #libraries: Promise<string[]> | undefined;

  constructor(readonly options: LoadOptions, readonly flags: HeaderOptions) {
    this.database = flags.buildPath
      ? new Database(resolve(options.cwd, flags.buildPath))
      : undefined;
    this.unitsByFile = new Map(this.database?.units.map((unit) => [unit.file, unit]));
    this.cache = Cache.open(!flags.noCache);
  }

  /** With all the user's flags. `before` are headers to include first. */
  compilerFor(
    unit: Unit | undefined,
    before: readonly string[] = [],
    macros: readonly string[] = [],
  ): Promise<Compiler> {
    const given = unit &&
      { ...unit, flags: [...unit.flags, ...before.flatMap((name) => ["-include", name])] };
    const flags = { ...this.flags, defines: [...macros, ...this.flags.defines ?? []] };
    return this.#compilers.getOrInsertComputed(
      JSON.stringify([given && { ...given, file: "", target: "" }, macros]),
      () => findCompiler({ ...this.options, flags }, given),
    );
  }

  /** The source whose flags `header` gets. */
  unitFor(header: string): Unit | undefined {
    const { database } = this;
    return database &&
      (database.unitFor(header) ??
        (this.#unitOfHeaders ??= database.unitOfHeaders(this.headers.sort([]).own)));
  }

  /** What a source includes before `header`. A header that does not compile by itself may need that. */
  includedBefore(header: string): string[] {
    const [unit] = this.database?.includersOf(header) ?? [];
    const names = unit ? includesOf(unit.file) : [];
    return names.slice(
      0,
      Math.max(0, names.findIndex((name) => basename(name) === basename(header))),
    )
      .map((name) =>
        existsSync(resolve(dirname(unit!.file), name)) ? resolve(dirname(unit!.file), name) : name
      );
  }

  /** The headers of the project that complete the classes of `header`. */
  includedAfter(header: string): string[] {
    return this.database
      ? (this.#companions ??= new Companions(this.headers.sort([]).own)).of(header)
      : [];
  }

  /** The sources that a class may be linked with: the project's, or without one those beside the `headers` that it reads. */
  sourcesFor(headers: readonly string[], linkFlags: readonly string[]): Sources {
    const { database, options: { relocate }, cache } = this;
    const stem = (path: string): string => basename(path).replace(/\..*/, "");
    // The user may have named a source or its object in LDFLAGS already.
    const given = linkFlags.filter((flag) => flag.endsWith(".o") || CPP_ENDING.test(flag)).map(
      stem,
    );
    const make = (units: Unit[], isSpare: (file: string) => boolean): Sources => {
      const moved = (file: string): string =>
        join(relocate?.(dirname(realpathSync(file))) ?? dirname(file), basename(file));
      const usable = units.filter(({ file }) => existsSync(file) && !given.includes(stem(file)))
        .sort((a, b) => Number(isSpare(b.file)) - Number(isSpare(a.file)));
      const byFile = new Map(usable.map((unit) => [moved(unit.file), unit]));
      const files = [...byFile.keys()];
      const compilerOf = async (file: string): Promise<Compiler> => {
        const unit = byFile.get(file)!;
        return forChecking(await this.compilerFor(database || unit.isC ? unit : undefined));
      };
      return new Sources(
        files,
        files.filter((file) => isSpare(byFile.get(file)!.file)),
        compilerOf,
        cache,
        {
          absent: database ? units.map(({ file }) => file).filter((file) => !existsSync(file)) : [],
          onStep: this.options.onStep,
        },
      );
    };
    if (database) {
      // Bundled code is linked too, so only tests and examples are left for last.
      const isSpare = (file: string): boolean =>
        ["own", "bundled"].includes(partOf(relative(database.root, file)));
      return this.#sources ??= make(database.units, isSpare);
    }
    const beside = headers.flatMap((header) =>
      [".cpp", ".cc", ".cxx", ".c"].map((ending) =>
        header.slice(0, header.length - extname(header).length) + ending
      )
    );
    return make(beside.map((file) => ({ file, isC: file.endsWith(".c"), flags: [] })), () => true);
  }

  samplesFor(header: string): Samples {
    const root = this.database?.root ?? rootAbove(header);
    return this.#samples.getOrInsertComputed(root, () => new Samples(root));
  }

  /** Whether `header` belongs to sources in C, and does not say so itself. */
  needsExternC(header: string): boolean {
    const isC = this.unitFor(header)?.isC ?? existsSync(header.replace(/\.h$/, ".c"));
    return header.endsWith(".h") && isC && !textOf(header).includes("__cplusplus");
  }

  /** The outside libraries of the build, and the files that name them. */
  async libraries(compiler: Compiler): Promise<{ flags: string[]; files: string[] }> {
    const { folder } = this.database ?? {};
    return folder
      ? {
        flags: await (this.#libraries ??= librariesOf(folder, compiler)),
        files: linkFilesIn(folder),
      }
      : { flags: [], files: [] };
  }

  /** Only a project with a database has these. */
  get headers(): Headers {
    return this.#headers ??= new Headers(this.database!);
  }
}

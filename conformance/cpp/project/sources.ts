/**
 * Builds the sources that a class needs, with the same sanitizers as its driver. Only those are
 * compiled that seem to define a missing symbol, and only those are linked that do.
 */
import { basename, extname, join, resolve } from "node:path";
import { inParallel, runTool } from "../../../sandbox/children.ts";
import { splitWords } from "../../../sandbox/shell_words.ts";
import type { Cache, Inputs } from "../build/cache.ts";
import { adviceOn, assertFlags, compile, type Compiler, firstErrors } from "../build/compiler.ts";
import { textOf } from "./database.ts";
import { Definitions } from "./definitions.ts";

/** A source file with its own compiler and flags. */
export interface Source {
  file: string;
  compiler: Compiler;
}

/** A source that has been compiled. */
export interface ObjectFile extends Source {
  path: string;
  inputs: Inputs;
  defined: string[];
  /** Inline functions and templates, which any number of objects may have. */
  weak: string[];
  wanted: string[];
}

/** The flags that let the linker drop the functions that no call reaches, with whatever those lack. */
export const SECTIONS = ["-ffunction-sections", "-fdata-sections"];

export const hasMain = (file: string): boolean => /\bint\s+main\s*\(/.test(textOf(file));

/** A source that has the project's `main` may hold a class too. That function is renamed, and never called. */
export const mainFlags = (file: string): string[] => hasMain(file) ? ["-Dmain=unused_main"] : [];

export async function symbolsOf(
  path: string,
): Promise<Pick<ObjectFile, "defined" | "weak" | "wanted">> {
  const lines = [
    ...(await runTool("nm", ["-C", "-g", path]))?.stdout.matchAll(
      /^[\da-f ]*? ?([A-Za-z]) (.+)$/gm,
    ) ?? [],
  ];
  const having = (types: RegExp): string[] =>
    lines.filter(([, type]) => types.test(type!)).map(([, , name]) => name!);
  return {
    defined: having(/[BCDRT]/),
    weak: having(/[VWu]/),
    wanted: having(/U/).filter((name) =>
      !/^(__|operator |(\S+ )?std::\S+$)/.test(name.replace(/\(.*/, "").replace(/<.*>/, ""))
    ),
  };
}

/** If no text seems to define a symbol, a project with up to this many sources is compiled whole. A larger one gets that many more. */
const MOST_GUESSED = { all: 60, ofLarge: 8 };

/** The symbols that a linker's errors miss. */
export const undefinedIn = (errors: string): string[] => [
  ...new Set(
    [...errors.matchAll(/undefined (?:reference to .(.*).$|symbol: (.*))/gm)].map(([, a, b]) =>
      (a ?? b)!
    ),
  ),
];

export class Sources {
  /** For each source that did not compile, the first error, and what it read if the compiler got that far. */
  readonly failures = new Map<string, { error: string; inputs?: Inputs }>();
  readonly #objects = new Map<string, Promise<ObjectFile | undefined>>();
  /** For each set of flags, the compiled object that defines each symbol. */
  readonly #providers = new Map<string, Map<string, ObjectFile>>();
  #index: Definitions | undefined;
  #compiled = 0;

  /** `files` are in the order of preference, and `spare` are those worth compiling when a symbol is not found in any text. */
  constructor(
    readonly files: readonly string[],
    readonly spare: readonly string[],
    readonly compilerOf: (file: string) => Promise<Compiler>,
    readonly cache: Cache,
    /** The sources of the build that are `absent` have yet to be generated. */
    readonly more: { absent?: readonly string[]; onStep?(line: string): void } = {},
  ) {}

  /** The object file of one source, or `undefined` if it does not compile. */
  objectOf(file: string, flags: readonly string[]): Promise<ObjectFile | undefined> {
    return this.#objects.getOrInsertComputed(`${flags} ${file}`, async () => {
      const compiler = await this.compilerOf(file);
      const path = join(
        compiler.scratch,
        `${basename(file, extname(file))}-${crypto.randomUUID().slice(0, 8)}.o`,
      );
      const key = ["object", file, flags, compiler.command, compiler.flags, compiler.identity];
      const { value, inputs } = await this.cache.remember(key, async () => {
        const asserts = flags.some((flag) => flag.startsWith("-fsanitize"))
          ? assertFlags(compiler)
          : [];
        const files = [...asserts, ...mainFlags(file), "-MD", "-MF", `${path}.d`, file, "-o", path];
        const { ok, stderr, isCutShort } = await compile(
          compiler,
          ["-c", ...SECTIONS, ...flags],
          files,
        );
        this.more.onStep?.(
          `Compiled ${++this
            .#compiled} of the ${this.#objects.size} sources that are needed so far`,
        );
        const rule = textOf(`${path}.d`).replace(/^[^]*?: |\\\n/g, " ").replace(/['"]/g, "\\$&")
          .replaceAll("$$", "$");
        const read = splitWords(rule).map((each) => resolve(compiler.cwd, each)).filter((each) =>
          !each.startsWith(compiler.includes)
        );
        if (!ok) await Deno.writeTextFile(path, "");
        return {
          value: ok ? await symbolsOf(path) : firstErrors(stderr, 1)[0]!,
          inputs: read.length > 0 && !isCutShort
            ? { headers: read, folders: compiler.searched, others: [] }
            : undefined,
        };
      }, path);
      if (typeof value === "string") return void this.failures.set(file, { error: value, inputs });
      const object = { file, compiler, path, inputs: inputs!, ...value };
      const providers = this.#providers.getOrInsertComputed(`${flags}`, () => new Map());
      const rank = ({ file }: ObjectFile): number => this.files.indexOf(file);
      for (const symbol of object.weak) if (!providers.has(symbol)) providers.set(symbol, object);
      for (const symbol of object.defined) {
        const other = providers.get(symbol);
        if (!other || rank(other) > rank(object) || other.weak.includes(symbol)) {
          providers.set(symbol, object);
        }
      }
      return object;
    });
  }

  get #definitions(): Definitions {
    return this.#index ??= new Definitions(this.files);
  }

  /** The sources whose text seems to define the symbol. */
  #likelyFor(symbol: string): string[] {
    const files = this.#definitions.likelyFor(symbol);
    return files.some((file) => this.spare.includes(file))
      ? files.filter((file) => this.spare.includes(file))
      : files;
  }

  async #compile(files: readonly string[], flags: readonly string[]): Promise<void> {
    await inParallel([...new Set(files)], (file) => this.objectOf(file, flags), 64);
  }

  get #isSmall(): boolean {
    return this.spare.length <= MOST_GUESSED.all;
  }

  /** Compiles the sources that seem to define these symbols. */
  lookFor(symbols: readonly string[], flags: readonly string[]): Promise<void> {
    return this.#compile(symbols.flatMap((symbol) => this.#likelyFor(symbol)), flags);
  }

  /** Compiles more sources, for symbols that no text plainly defines. */
  async lookFurther(symbols: readonly string[], flags: readonly string[]): Promise<void> {
    const lacking = (): string[] =>
      symbols.filter((each) => !this.#providers.get(`${flags}`)?.has(each));
    for (const symbol of lacking().slice(0, 20)) {
      const possible = this.#definitions.possibleFor(symbol).filter((file) =>
        this.spare.includes(file)
      );
      for (const file of possible.slice(0, MOST_GUESSED.ofLarge)) {
        if (lacking().includes(symbol)) await this.objectOf(file, flags);
      }
    }
    if (lacking().length > 0 && this.#isSmall) {
      await this.#compile(this.spare, flags);
    }
  }

  /** The objects that define what `symbols` lacks, and what those lack in turn. */
  async neededBy(
    { defined, weak, wanted }: Pick<ObjectFile, "defined" | "weak" | "wanted">,
    flags: readonly string[],
  ): Promise<ObjectFile[]> {
    const have = new Set([...defined, ...weak]);
    const needed = new Set<ObjectFile>();
    for (let missing = wanted; missing.length > 0;) {
      // In a large project, most of what a source refers to is for functions that nothing calls. The linker says what is not.
      if (missing === wanted || this.#isSmall) await this.lookFor(missing, flags);
      const next: string[] = [];
      for (const symbol of missing) {
        const object = have.has(symbol) ? undefined : this.#providers.get(`${flags}`)?.get(symbol);
        have.add(symbol);
        if (!object || needed.has(object)) continue;
        needed.add(object);
        for (const each of [...object.defined, ...object.weak]) have.add(each);
        next.push(...object.wanted);
      }
      missing = next.filter((symbol) => !have.has(symbol));
    }
    return [...needed];
  }

  /** Why the symbols in a linker's errors may be missing: a source that seems to define one does not compile, or Qt's `moc` has yet to run. */
  excuseFor(errors: string): string | undefined {
    const symbols = undefinedIn(errors);
    const file = symbols.flatMap((symbol) => this.#likelyFor(symbol)).find((each) =>
      this.failures.has(each)
    );
    const { error } = this.failures.get(file!) ?? {};
    if (error) return `it needs ${file}, which does not compile:\n  ${error}${adviceOn(error)}`;
    const [absent] = this.more.absent ?? [];
    const isOfMoc = symbols.some((each) => /^vtable for |::staticMetaObject$/.test(each));
    return absent && isOfMoc ? buildFirst(absent) : undefined;
  }
}

export const buildFirst = (absent: string): string =>
  `it does not link, and the build has yet to generate ${absent}, so build the project first`;

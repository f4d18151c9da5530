/** Finds the classes to check in a header or in a whole project, and says how each is built and remembered. */
import { existsSync, statSync } from "node:fs";
import { basename, extname, relative, resolve } from "node:path";
import { CPP_DESIGNS, writeCppAdapter } from "../../impls/cpp/registry.ts";
import { inParallel } from "../../sandbox/children.ts";
import { siblingModule } from "../../sandbox/protocol.ts";
import { UsageError } from "../../sandbox/usage_error.ts";
import { CannotDecide } from "../../scenarios/support/violation.ts";
import { removeFolder } from "../../sandbox/scratch.ts";
import type { Candidate, LoadOptions, Prepared } from "../kinds/kind.ts";
import { LoadError } from "../loading/load_error.ts";
import { whyUndecided } from "../verdict/outcome.ts";
import type { Inputs } from "./build/cache.ts";
import { type Compiler, DoesNotCompile, limitCompilers, variable } from "./build/compiler.ts";
import { requireSystem } from "./build/diagnose.ts";
import { buildClass } from "./build/mod.ts";
import { Workplace } from "./build/workplace.ts";
import { confine } from "./confinement/mod.ts";
import { interferenceIn } from "./confinement/record.ts";
import type { CppVerdict } from "./verdict/conclude.ts";
import { SIGNS } from "./guesses.ts";
import { deadlineFor, PastLimit } from "./limits.ts";
import { excluder } from "../loading/names.ts";
import type { HeaderOptions } from "./options.ts";
import { isCppFile } from "./project/file_names.ts";
import { asCpp, textOf } from "./project/database.ts";
import { Project } from "./project/project.ts";
import {
  classesOfHeader,
  type FoundClass,
  owningClassesOf,
  readHeader,
  type Reading,
  withoutChildren,
} from "./read/header.ts";
import { shapeOf } from "./subject.ts";

/** The keywords of C that C++ spells in another way. */
const WORDS_OF_C = { _Bool: "bool", restrict: "__restrict", _Noreturn: "" };

class Finder {
  readonly project: Project;
  readonly #fixtures: string | undefined;
  /** The headers that were read last. Their classes are built one after another. */
  readonly #recent = new Map<string, Promise<Reading>>();

  constructor(
    readonly options: LoadOptions,
    readonly flags: HeaderOptions,
    readonly isOfProject: boolean = false,
  ) {
    limitCompilers(options.jobs);
    this.project = new Project(options, flags);
    this.#fixtures = flags.fixtures && resolve(options.cwd, flags.fixtures);
    if (this.#fixtures && !existsSync(this.#fixtures)) {
      throw new LoadError(`--fixtures names ${flags.fixtures}, and there is no such file`);
    }
  }

  compilerFor(path: string, before?: readonly string[]): Promise<Compiler> {
    const unit = this.project.unitFor(path);
    const code = textOf(path).replace(/\/\*[^]*?\*\/|\/\/.*/g, "");
    const defines = Object.entries(WORDS_OF_C).filter(([word]) =>
      new RegExp(`[\\s*(]${word}\\b(?!\\s*\\()`).test(code)
    )
      .map((each) => each.join("="));
    return this.project.compilerFor(
      unit?.isC ? asCpp(unit) : unit,
      before,
      path.endsWith(".h") ? defines : [],
    );
  }

  /** `after` are headers of the project that are included after it. */
  read(
    path: string,
    before: readonly string[] = [],
    after: readonly string[] = [],
  ): Promise<Reading> {
    if (this.#recent.size > 4) this.#recent.delete(this.#recent.keys().next().value!);
    const isC = this.project.needsExternC(path);
    const header = { path, isC, after: [...after, ...this.#fixtures ? [this.#fixtures] : []] };
    return this.#recent.getOrInsertComputed(
      `${before} ${path} ${after}`,
      async () => readHeader(await this.compilerFor(path, before), header),
    );
  }

  /** What decides the result for a header, beside the content of files. */
  async keyFor(path: string): Promise<unknown> {
    const { command, flags, linkFlags, identity } = await this.compilerFor(path);
    const libraries = ["LIBRARY_PATH", "LD_LIBRARY_PATH"].map(variable);
    return [path, command, flags, linkFlags, identity, libraries, this.#fixtures];
  }

  /** One class of the header at `path`. With `isFound`, it is one of several. */
  candidate(
    path: string,
    { problem, file = path, line, children: _, isOnlyChild: __, isHidden: ___, ...own }: Partial<
      FoundClass
    >,
    isFound: boolean,
    isOutsideBuild: boolean = false,
  ): Candidate {
    const { options: { cwd, grants, timeScale }, flags, project } = this;
    const name = isFound ? own.type! : basename(path, extname(path));
    const places: Workplace[] = [];
    const build = async (
      before: readonly string[],
      after: readonly string[],
    ): Promise<Prepared> => {
      const reading = await this.read(path, before, after);
      const place = await Workplace.open(reading, project);
      places.push(place);
      const options = {
        ...own,
        ...Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined)),
      };
      try {
        const data = await buildClass(place, {
          name,
          ...reading,
          options,
          isFound,
          isOfProject: this.isOfProject,
          timeScale,
        });
        // Such a header is another library's, whose code the build takes from the system.
        if (isOutsideBuild && data.sources.length === 0 && place.unsanitized.size > 0) {
          throw new LoadError("none of its code is in the build");
        }
        // A user who asks for more schedules is shown their progress, and gets all of them.
        const isLong = data.explorer?.showsProgress;
        return {
          target: { url: siblingModule(import.meta.url, "./subject"), data },
          // These are for our own child process, which starts the launcher.
          grants: ["--allow-run", "--allow-write"],
          shape: shapeOf(data),
          deadlineMs: isLong ? undefined : deadlineFor(timeScale),
        };
      } catch (error) {
        if (!(error instanceof LoadError || error instanceof CannotDecide)) throw error;
        const interference = interferenceIn(place.confinement);
        throw new LoadError(interference ? `${error.message}\n  ${interference}` : error.message);
      }
    };
    /** With each set of other headers in turn, until the header compiles. */
    const prepare = async (): Promise<Prepared> => {
      if (problem) throw new LoadError(problem);
      const [before, after] = [project.includedBefore(path), project.includedAfter(path)];
      const tries = Map.groupBy(
        [[[], after], [[], []], [before, after], [before, []]],
        (each) => JSON.stringify(each),
      );
      const errors: LoadError[] = [];
      for (const [each] of tries.values()) {
        try {
          return await build(each![0]!, each![1]!);
        } catch (error) {
          if (!(error instanceof DoesNotCompile)) throw error;
          errors.push(error);
        }
      }
      throw errors[after.length > 0 ? 1 : 0];
    };
    if (!isFound) return { prepare };
    return {
      name,
      source: relative(cwd, path),
      declaredAt: `${file}:${line}`,
      flags: own,
      isOutsideBuild,
      prepare,
      around: async (settings, check) => {
        const key = [
          "verdict",
          await this.keyFor(path),
          project.includedBefore(path),
          project.includedAfter(path),
          own,
          isOutsideBuild,
          flags,
          cwd,
          grants,
          settings,
        ];
        const { value } = await project.cache.remember(
          key,
          async () => {
            const value = await check();
            // What a class does with the network, or outside its folder, leaves no record.
            const inputs = grants.length === 0 ? lastingInputs(value, places) : undefined;
            for (const { folder } of places) await removeFolder(folder);
            return { value, inputs };
          },
          undefined,
          (file) => project.unitsByFile.get(file),
        );
        return value;
      },
    };
  }
}

/** What a verdict rests on, if it may be kept. One that was cut short may come out differently on a machine that is less busy. */
function lastingInputs(verdict: CppVerdict, places: readonly Workplace[]): Inputs | undefined {
  const isLasting = verdict.error === undefined
    ? !verdict.isCutShort && whyUndecided(verdict).length === 0
    // Nothing was run, so the error is the compiler's or the linker's.
    : places.every(({ confinement }) => !existsSync(confinement.record));
  const all = places.flatMap((place) => place.inputs() ?? []);
  if (!isLasting || all.length === 0 || all.length < places.length) return undefined;
  const merged = (key: keyof Inputs): string[] => [...new Set(all.flatMap((each) => each[key]))];
  return { headers: merged("headers"), folders: merged("folders"), others: merged("others") };
}

/** The classes of a header or of a built-in design. Throws {@linkcode LoadError} if it has none. */
export async function findInHeader(source: string, options: LoadOptions): Promise<Candidate[]> {
  await requireSystem(options.scratch);
  const isBuiltIn = Object.hasOwn(CPP_DESIGNS, source);
  const given: HeaderOptions = options.flags ?? {};
  const { preemptions, schedules, schedule, noCache, strict } = given;
  const finder = new Finder(
    options,
    isBuiltIn ? { preemptions, schedules, schedule, noCache, strict } : given,
  );
  const path = isBuiltIn ? await writeCppAdapter(source, options.scratch) : source;
  const classes = await classesOfHeader(await finder.read(path), finder.flags);
  const wanted = classes.filter(({ type }) => !type || !excluder(given.exclude)(type));
  if (wanted.length === 0) throw new LoadError("--exclude leaves none of its classes");
  // A user who names a header wants to see it checked, so only the verdicts of a project are kept.
  return wanted.map((each) => ({
    ...finder.candidate(path, each, classes.length > 1),
    around: undefined,
  }));
}

/** The classes of a project, if the arguments ask for those: `-p` with no header, or with a folder. */
export async function findInProject(
  names: readonly string[],
  options: LoadOptions,
): Promise<Candidate[] | undefined> {
  const flags: HeaderOptions = options.flags ?? {};
  const paths = names.map((name) => resolve(options.cwd, name));
  const isFolder = (path: string): boolean =>
    !!statSync(path, { throwIfNoEntry: false })?.isDirectory();
  if (!flags.buildPath || names.length > 0 && !paths.some(isFolder)) return undefined;
  const stray = names.find((_, index) =>
    !isFolder(paths[index]!) && !(isCppFile(paths[index]!) && existsSync(paths[index]!))
  );
  if (stray) {
    throw new UsageError(
      `cannot check ${stray} as part of a project: it is no header and no folder`,
    );
  }
  await requireSystem(options.scratch);
  const finder = new Finder(options, flags, true);
  const { database, headers: all, cache } = finder.project;
  const { own, leftOut } = all.sort(paths);
  for (const path of leftOut) {
    options.onLeftOut?.({
      noun: "header",
      name: path,
      why: "taken for tests, examples or bundled code",
    });
  }
  const parts = all.withParts([...new Set([...own, ...all.sourcesWithClasses(paths)])]);
  const headers = [...parts.keys()].filter((path) =>
    path !== resolve(options.cwd, flags.fixtures ?? ".")
  );
  // A system that cannot confine is reported once, and not for each class.
  await confine(await finder.compilerFor(headers[0] ?? database!.root), cache, options.grants);
  let done = 0;
  const found = await inParallel(
    headers,
    async (path): Promise<(FoundClass & { path: string })[]> => {
      const { value } = await cache.remember<FoundClass[]>([
        "classes",
        await finder.keyFor(path),
        finder.project.includedBefore(path),
        parts.get(path),
      ], async () => {
        try {
          const reading = await finder.read(path).catch((error) =>
            error instanceof PastLimit
              ? Promise.reject(error)
              : finder.read(path, finder.project.includedBefore(path))
          );
          return { value: owningClassesOf(reading, parts.get(path)), inputs: reading.inputs };
        } catch (error) {
          if (!(error instanceof LoadError)) throw error;
          // The header may be for another system. It matters only if it seems to have a class that owns something.
          const problem = error.message.split("\n").slice(0, 3).join("\n");
          const type = relative(database!.root, path);
          if (error instanceof PastLimit || SIGNS.mayOwn.code.test(textOf(path))) {
            return { value: [{ type, line: 1, problem }] };
          }
          const why = "that cannot be compiled, with no sign of a class that owns something";
          options.onLeftOut?.({ noun: "header", name: path, why });
          return { value: [] };
        }
      });
      options.onStep?.(`Reading headers: ${++done} of ${headers.length}`);
      const isWanted = ({ type }: FoundClass): boolean =>
        !excluder(flags.exclude)(type) &&
        (!flags.type || flags.type.replace(/^::|<.*/g, "") === type);
      return value.filter(isWanted).map((each) => ({ ...each, path }));
    },
    options.jobs,
  );
  for (const { type } of found.flat().filter(({ isHidden }) => isHidden)) {
    options.onLeftOut?.({
      noun: "class",
      name: type,
      why: "with private access, which only the enclosing class can use",
    });
  }
  const classes: Candidate[] = withoutChildren(found.flat().filter(({ isHidden }) => !isHidden))
    .map(({ path, ...each }) =>
      finder.candidate(path, each, true, paths.length === 0 && !all.isInBuild(path))
    );
  if (classes.length === 0) {
    throw new LoadError(
      `no class that owns something was found in ${headers.length} header${
        headers.length === 1 ? "" : "s"
      } under ${names.join(", ") || database!.root}${
        leftOut.length > 0
          ? `; ${leftOut.length} more were taken for tests, examples or bundled code, such as ${
            relative(options.cwd, leftOut[0]!)
          }, so name their folder to check them`
          : ""
      }`,
    );
  }
  // Two programs of one project may each have a class of the same name.
  for (const same of Map.groupBy(classes, ({ name }) => name).values()) {
    same.sort((a, b) => Number(a.isOutsideBuild) - Number(b.isOutsideBuild));
    for (const each of same.slice(1)) each.name += ` (${each.source})`;
  }
  return classes;
}

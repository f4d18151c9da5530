/** Finds the classes to check in a header or in a whole project, and says how each is built and remembered. */
import { existsSync, statSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename, relative, resolve } from "node:path";
import { CPP_DESIGNS, writeCppAdapter } from "../../impls/cpp/registry.ts";
import { inParallel } from "../../sandbox/children.ts";
import { siblingModule } from "../../sandbox/protocol.ts";
import { UsageError } from "../../sandbox/usage_error.ts";
import type { Candidate, LoadOptions, Prepared } from "../kind.ts";
import { LoadError } from "../load_error.ts";
import type { Inputs } from "./build/cache.ts";
import { type Compiler, limitCompilers } from "./build/compiler.ts";
import { requireSystem } from "./build/diagnose.ts";
import { buildClass } from "./build/mod.ts";
import { Workplace } from "./build/workplace.ts";
import { excluder, HEADER_ENDING, type HeaderOptions } from "./options.ts";
import { textOf } from "./project/database.ts";
import { Project } from "./project/project.ts";
import {
  classesOfHeader,
  type FoundClass,
  owningClassesOf,
  readHeader,
  type Reading,
} from "./read/header.ts";
import { shapeOf } from "./subject.ts";

class Finder {
  readonly project: Project;
  readonly #fixtures: string | undefined;
  /** The headers that were read last. Their classes are built one after another. */
  readonly #recent = new Map<string, Promise<Reading>>();

  constructor(readonly options: LoadOptions, readonly flags: HeaderOptions) {
    limitCompilers(options.jobs);
    this.project = new Project(options, flags);
    this.#fixtures = flags.fixtures && resolve(options.cwd, flags.fixtures);
    if (this.#fixtures && !existsSync(this.#fixtures)) {
      throw new LoadError(`--fixtures names ${flags.fixtures}, and there is no such file`);
    }
  }

  compilerFor(path: string, before?: readonly string[]): Promise<Compiler> {
    return this.project.compilerFor(this.project.database?.unitFor(path), before);
  }

  /** `after` are headers of the project that are included after it. */
  read(
    path: string,
    before: readonly string[] = [],
    after: readonly string[] = [],
  ): Promise<Reading> {
    if (this.#recent.size > 4) this.#recent.delete(this.#recent.keys().next().value!);
    const header = { path, after: [...after, ...this.#fixtures ? [this.#fixtures] : []] };
    return this.#recent.getOrInsertComputed(
      `${before} ${path} ${after}`,
      async () => readHeader(await this.compilerFor(path, before), header),
    );
  }

  /** What decides the result for a header, beside the content of files. */
  async keyFor(path: string): Promise<unknown> {
    const { command, flags, linkFlags, identity } = await this.compilerFor(path);
    return [path, command, flags, linkFlags, identity, this.#fixtures];
  }

  /** One class of the header at `path`. With `isFound`, it is one of several. */
  candidate(
    path: string,
    { problem, line, ...own }: Partial<FoundClass>,
    isFound: boolean,
  ): Candidate {
    const { options: { cwd, grants, timeScale }, flags, project } = this;
    const name = isFound ? own.type! : basename(path).replace(HEADER_ENDING, "");
    const places: Workplace[] = [];
    const build = async (
      before: readonly string[],
      after: readonly string[],
    ): Promise<Prepared> => {
      const reading = await this.read(path, before, after);
      places.push(await Workplace.open(reading, project));
      const options = {
        ...own,
        ...Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined)),
      };
      const data = await buildClass(places.at(-1)!, {
        name,
        ...reading,
        options,
        isFound,
        grants,
        timeScale,
      });
      // The child runs the driver. That is native code, so narrower rights would protect nothing.
      const url = siblingModule(import.meta.url, "./subject");
      return {
        target: { url, data },
        grants: ["--allow-run", "--allow-write"],
        shape: shapeOf(data),
      };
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
          if (!(error instanceof LoadError && /^it does not compile/.test(error.message))) {
            throw error;
          }
          errors.push(error);
        }
      }
      throw errors[after.length > 0 ? 1 : 0];
    };
    if (!isFound) return { prepare };
    return {
      name,
      source: relative(cwd, path),
      declaredAt: `${path}:${line}`,
      flags: own,
      prepare,
      around: async (settings, check) => {
        const key = [
          "verdict",
          await this.keyFor(path),
          project.includedAfter(path),
          own,
          flags,
          cwd,
          grants,
          settings,
        ];
        const { value } = await project.cache.remember(
          key,
          async () => {
            const value = await check();
            // The next run may have a library that loads, or a machine that is less busy.
            const isLasting = !/does not start|confine/.test(value.error ?? "") &&
              !value.scenarios.some(({ reason }) => /time|own process/.test(reason ?? ""));
            const inputs = isLasting && places.length > 0 ? this.#inputsOf(places) : undefined;
            for (const { folder } of places) await rm(folder, { recursive: true, maxRetries: 3 });
            return { value, inputs };
          },
          undefined,
          (file) => project.unitsByFile.get(file),
        );
        return value;
      },
    };
  }

  #inputsOf(places: readonly Workplace[]): Inputs | undefined {
    const all = places.flatMap((place) => place.inputs() ?? []);
    if (all.length < places.length) return undefined;
    // A fixture may open a file of the user's.
    const named = [...textOf(this.#fixtures ?? "").matchAll(/"([^"\n]{1,200})"/g)].map(([, name]) =>
      resolve(this.options.cwd, name!)
    );
    return {
      files: [...new Set([...all.flatMap(({ files }) => files), ...named])],
      folders: [...new Set(all.flatMap(({ folders }) => folders))],
    };
  }
}

/** The classes of a header or of a built-in design. Throws {@linkcode LoadError} if it has none. */
export async function findInHeader(source: string, options: LoadOptions): Promise<Candidate[]> {
  await requireSystem(options.scratch);
  const isBuiltIn = Object.hasOwn(CPP_DESIGNS, source);
  const given: HeaderOptions = options.flags ?? {};
  const { preemptions, schedules, schedule, noCache } = given;
  const finder = new Finder(
    options,
    isBuiltIn ? { preemptions, schedules, schedule, noCache } : given,
  );
  const path = isBuiltIn ? await writeCppAdapter(source, options.scratch) : source;
  const classes = await classesOfHeader(await finder.read(path), finder.flags);
  const wanted = classes.filter(({ type }) => !type || !excluder(given.exclude)(type));
  if (wanted.length === 0) throw new LoadError("--exclude leaves none of its classes");
  // What a single class reads as it runs is not known, so only the verdicts of a project are kept.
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
    !isFolder(paths[index]!) && !(HEADER_ENDING.test(paths[index]!) && existsSync(paths[index]!))
  );
  if (stray) {
    throw new UsageError(
      `cannot check ${stray} as part of a project: it is no header and no folder`,
    );
  }
  await requireSystem(options.scratch);
  const finder = new Finder(options, flags);
  const headers = finder.project.headersIn(paths).filter((path) =>
    path !== resolve(options.cwd, flags.fixtures ?? ".") &&
    /\b(class|struct|union)\b/.test(textOf(path))
  );
  let done = 0;
  const found = await inParallel(headers, async (path): Promise<Candidate[]> => {
    const { value } = await finder.project.cache.remember<FoundClass[]>([
      "classes",
      await finder.keyFor(path),
    ], async () => {
      try {
        const reading = await finder.read(path).catch(() =>
          finder.read(path, finder.project.includedBefore(path))
        );
        return { value: owningClassesOf(reading), inputs: reading.inputs };
      } catch (error) {
        if (!(error instanceof LoadError)) throw error;
        // The header may be for another system. It matters only if it seems to have a class that owns something.
        const problem = error.message.split("\n").slice(0, 2).join("\n");
        const type = relative(finder.project.database!.root, path);
        return {
          value: /~\w+\s*\(|\boperator\s*=\s*\(|\bnew\b/.test(textOf(path))
            ? [{ type, line: 1, problem }]
            : [],
        };
      }
    });
    options.onStep?.(`Reading headers: ${++done} of ${headers.length}`);
    const isWanted = ({ type }: FoundClass): boolean =>
      !excluder(flags.exclude)(type) &&
      (!flags.type || flags.type.replace(/^::|<.*/g, "") === type);
    return value.filter(isWanted).map((each) => finder.candidate(path, each, true));
  }, options.jobs);
  const all = found.flat();
  if (all.length === 0) {
    throw new LoadError(
      `no class that owns something was found in ${headers.length} header${
        headers.length === 1 ? "" : "s"
      } under ${names.join(", ") || finder.project.database!.root}`,
    );
  }
  // Two programs of one project may each have a class of the same name.
  for (const same of Map.groupBy(all, ({ name }) => name).values()) {
    for (const each of same.slice(1)) each.name += ` (${each.source})`;
  }
  return all;
}

/** Finds the disposable classes of modules, folders and installed packages. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { inParallel, runTool } from "../../sandbox/children.ts";
import { lockFlags } from "../../sandbox/deno.ts";
import { siblingModule } from "../../sandbox/protocol.ts";
import { Crash } from "../../sandbox/sandbox.ts";
import { UsageError } from "../../sandbox/usage_error.ts";
import { excluder } from "../loading/names.ts";
import type { Candidate, LoadOptions } from "../kinds/kind.ts";
import { importMapFor } from "../loading/import_map.ts";
import type { Target } from "../loading/load.ts";
import { LoadError } from "../loading/load_error.ts";
import { ChildExecutor } from "../running/child_executor.ts";
import { type Description, isDisposer, type Order } from "./description.ts";
import type { Answer, Question } from "./reader.ts";

/** The flags of the command that apply to these classes. */
interface Flags {
  type?: string;
  exclude?: readonly string[];
  fixtures?: string;
}

const MODULE = /(?<!\.d)\.[cm]?[jt]sx?$/;
const NOT_SHIPPED =
  /^(\..*|node_modules|_*tests?_*|__mocks__|test_?data|fixtures|dist|coverage)$|(^|[._-])(test|spec|bench|config|stories)\.\w+$/;

function modulesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !NOT_SHIPPED.test(name))
    .sort((a, b) => a.name < b.name ? -1 : 1)
    .flatMap((entry) =>
      entry.isDirectory()
        ? modulesIn(join(folder, entry.name))
        : MODULE.test(entry.name)
        ? join(folder, entry.name)
        : []
    );
}

async function readTypes(question: Question, { scratch, timeScale }: LoadOptions): Promise<Answer> {
  const [asked, answered] = [
    await Deno.makeTempFile({ dir: scratch }),
    await Deno.makeTempFile({ dir: scratch }),
  ];
  await Deno.writeTextFile(asked, JSON.stringify(question));
  const reader = siblingModule(import.meta.url, "./reader");
  const rights = ["--allow-read", "--allow-env", "--allow-sys", `--allow-write=${answered}`];
  const lock = reader.startsWith("file:") ? lockFlags(fileURLToPath(new URL(".", reader))) : [];
  const { ok, stderr, past } = (await runTool(Deno.execPath(), [
    "run",
    "--quiet",
    "--no-prompt",
    "--no-check",
    ...lock,
    ...rights,
    reader,
    asked,
    answered,
  ], {
    deadlineMs: 120_000 * Math.max(1, timeScale),
  }))!;
  if (!ok) {
    throw new LoadError(
      `its types cannot be read: ${past ? "that took too long" : stderr.split("\n")[0]}`,
    );
  }
  return JSON.parse(await Deno.readTextFile(answered));
}

/** A folder for one process, and the user's grants with the right to write there. */
async function newScratch(options: LoadOptions): Promise<Pick<Order, "scratch" | "grants">> {
  const scratch = await Deno.makeTempDir({ dir: options.scratch });
  const given = options.grants.find((each) => each.startsWith("--allow-write"));
  const grants = [
    ...options.grants.filter((each) => each !== given),
    given === "--allow-write" ? given : `${given ? `${given},` : "--allow-write="}${scratch}`,
  ];
  return { scratch, grants };
}

/** The classes that only a running module shows. One that does not load says so when its classes are checked, if it has any. */
async function surveyed(
  target: Target,
  options: LoadOptions,
  mustLoad: boolean,
): Promise<Description[]> {
  const { scratch, grants } = await newScratch(options);
  await using child = new ChildExecutor(
    { target: { ...target, env: { TMPDIR: scratch } }, grants },
    options.timeScale,
  );
  return await child.survey<Description[]>().catch((error) => {
    if (!(error instanceof Crash)) throw error;
    if (mustLoad) throw new LoadError(`on import, it ${error.message}`);
    return [];
  });
}

function candidateOf(
  description: Description,
  source: string,
  target: Target,
  options: LoadOptions,
): Candidate {
  const { name, declaredAt } = description;
  const { exclude, fixtures }: Flags = options.flags ?? {};
  const methods = description.methods.filter((each) =>
    isDisposer(each) || !excluder(exclude)(`${name}.${each.name}`)
  );
  return {
    name,
    source,
    declaredAt,
    flags: { type: name },
    async prepare() {
      const { scratch, grants } = await newScratch(options);
      const audit = await Deno.makeTempFile({ dir: options.scratch });
      const disposable: Order = {
        ...description,
        methods,
        fixtures: fixtures && resolve(options.cwd, fixtures),
        scratch,
        audit,
        grants,
      };
      return {
        target: { ...target, disposable, env: { DENO_AUDIT_PERMISSIONS: audit, TMPDIR: scratch } },
        grants,
      };
    },
  };
}

/** The classes of these files and packages, each once. */
export async function classesOf(
  sources: readonly string[],
  options: LoadOptions,
): Promise<Candidate[]> {
  const { cwd, scratch } = options;
  const { type, exclude, fixtures: given }: Flags = options.flags ?? {};
  const fixtures = given && resolve(cwd, given);
  if (fixtures && !existsSync(fixtures)) {
    throw new UsageError(`--fixtures names ${given}, and there is no such file`);
  }
  const answers = await readTypes({ sources: [...sources], fixtures, cwd }, options);
  const found = await inParallel([...answers.entries()], async ([at, { file, classes }]) => {
    const isPackage = sources[at]!.startsWith("npm:");
    if (!file) {
      throw new UsageError(
        `cannot find ${
          sources[at]
        } in node_modules: install it first, with npm install or deno install --node-modules-dir=auto`,
      );
    }
    const target = {
      url: pathToFileURL(file).href,
      project: isPackage ? cwd : undefined,
      importMap: isPackage ? undefined : await importMapFor(file, scratch),
    };
    const others = /\.[cm]?js$/.test(file)
      ? await surveyed(target, options, isPackage && classes.length === 0)
      : [];
    const isTyped = ({ name, makers: [own] }: Description): boolean =>
      classes.some((each) =>
        each.name === name ||
        each.makers.some(({ path, isConstructor }) =>
          (isConstructor || !own!.isConstructor) && path.at(-1) === own!.path.at(-1)
        )
      );
    return [...classes, ...others.filter((each) => !isTyped(each))].filter(({ makers }) =>
      makers.length > 0
    )
      .map((each) => ({ each, target, source: isPackage ? sources[at]! : relative(cwd, file) }));
  });
  const wanted = found.flat().filter(({ each: { name } }) =>
    (type ?? name) === name && !excluder(exclude)(name)
  );
  const candidates = [
    ...Map.groupBy(wanted, ({ each }) => `${each.name} ${each.declaredAt}`).values(),
  ]
    .map((same) =>
      same.reduce((best, other) =>
        other.each.makers.length > best.each.makers.length ? other : best
      )
    )
    .map(({ each, source, target }) => candidateOf(each, source, target, options));
  for (const same of Map.groupBy(candidates, ({ name }) => name).values()) {
    for (const each of same.slice(1)) each.name += ` (${each.source})`;
  }
  return candidates;
}

/** The classes of the sources, if one of those is a folder or a package. */
export async function findInAll(
  names: readonly string[],
  options: LoadOptions,
): Promise<Candidate[] | undefined> {
  const isFolder = (name: string): boolean =>
    !!statSync(resolve(options.cwd, name), { throwIfNoEntry: false })?.isDirectory();
  const isWhole = (name: string): boolean => name.startsWith("npm:") || isFolder(name);
  if (
    !options.findsClasses || !names.some(isWhole) ||
    !names.every((name) =>
      isWhole(name) || MODULE.test(name) && existsSync(resolve(options.cwd, name))
    )
  ) return undefined;
  const sources = names.flatMap((name) =>
    name.startsWith("npm:")
      ? name
      : isFolder(name)
      ? modulesIn(resolve(options.cwd, name))
      : resolve(options.cwd, name)
  );
  if (sources.length === 0) return undefined;
  const candidates = await classesOf(sources, options);
  if (candidates.length > 0) return candidates;
  const { type }: Flags = options.flags ?? {};
  throw new LoadError(
    `${names.join(", ")} exports no class or factory${
      type ? ` called ${type}` : ""
    } whose objects have a dispose, a close or a destroy`,
  );
}

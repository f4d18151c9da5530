/** Finds the classes to check in a header, and says how each is to be built. */
import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import { CPP_DESIGNS, writeCppAdapter } from "../../impls/cpp/registry.ts";
import { siblingModule } from "../../sandbox/protocol.ts";
import type { Candidate, LoadOptions } from "../kind.ts";
import { LoadError } from "../load_error.ts";
import { compile, type Compiler, findCompiler, forChecking, withErrors } from "./build/compiler.ts";
import { requireHeader, requireSystem, requireToolchain } from "./build/diagnose.ts";
import { flagsFor, type Header } from "./build/header.ts";
import { buildClass, type CppBuild } from "./build/mod.ts";
import { Workplace } from "./build/workplace.ts";
import { candidatesIn, excluder, isNamed } from "./forms/plan.ts";
import { HEADER_ENDING, type HeaderOptions } from "./options.ts";
import { shapeOf } from "./subject.ts";
import { Declarations } from "./read/declarations.ts";

/** Preprocesses and parses a header, and the fixtures that go with it. */
export async function readHeader(
  compiler: Compiler,
  { path, fixtures }: Pick<Header, "path" | "fixtures">,
): Promise<{ all: Declarations; header: Header }> {
  const files = [...flagsFor({ path, fixtures }), "-x", "c++", "/dev/null"];
  const { ok, stdout, stderr } = await compile(forChecking(compiler), ["-E", "-dD"], files);
  if (!ok) {
    await requireToolchain(compiler, "address,undefined");
    throw withErrors("it does not compile", stderr);
  }
  const all = new Declarations(stdout);
  const definesNew = all.declaredIn("", "operator new").some((each) =>
    each.is === "function" && each.piece.body && each.parameters.length === 1
  );
  const definesMain = all.declaredIn("", "main").some(({ is }) => is === "function");
  return {
    all,
    header: {
      path,
      fixtures,
      macros: [...all.outline.macros],
      definesMain,
      definesNew,
      libraries: [],
    },
  };
}

/** The child runs the driver. That is native code, so narrower rights would protect nothing. */
export const prepared = (data: CppBuild): Awaited<ReturnType<Candidate["prepare"]>> => ({
  target: { url: siblingModule(import.meta.url, "./subject"), data },
  grants: ["--allow-run", "--allow-write"],
  shape: shapeOf(data),
});

/** The classes of a header or of a built-in design. Throws {@linkcode LoadError} if it has none. */
export async function findClasses(source: string, options: LoadOptions): Promise<Candidate[]> {
  const { cwd, scratch, grants, timeScale } = options;
  await requireSystem(scratch);
  const isBuiltIn = Object.hasOwn(CPP_DESIGNS, source);
  const given: HeaderOptions = options.flags ?? {};
  const { preemptions, schedules, schedule } = given;
  const flags = isBuiltIn ? { preemptions, schedules, schedule } : given;
  const path = isBuiltIn ? await writeCppAdapter(source, scratch) : source;
  const fixtures = flags.fixtures && resolve(cwd, flags.fixtures);
  if (fixtures && !existsSync(fixtures)) {
    throw new LoadError(`--fixtures names ${flags.fixtures}, and there is no such file`);
  }
  const compiler = await findCompiler({ ...options, flags }, path);
  const { all, header } = await readHeader(compiler, { path, fixtures });
  const open = (): Promise<Workplace> =>
    Workplace.open(forChecking(compiler), structuredClone(header));
  const explained = async (error: unknown): Promise<never> => {
    // A mistake in the header may be what hid its class.
    await requireHeader(await open());
    throw error;
  };
  const classes = isNamed(all, flags)
    ? [{}]
    : await Promise.try(candidatesIn, all, path, cwd).catch(explained);
  const isFound = classes.length > 1;
  return classes.filter(({ type = "" }: HeaderOptions) => !excluder(flags.exclude)(type)).map((
    own: HeaderOptions,
  ): Candidate => ({
    ...isFound && { name: own.type, flags: own },
    async prepare() {
      const name = isFound ? own.type! : basename(path).replace(HEADER_ENDING, "");
      const options = { ...flags, ...own, weak: flags.weak ?? own.weak };
      const order = { name, compiler, all, options, isFound, grants, timeScale };
      return prepared(await buildClass(await open(), order));
    },
  }));
}

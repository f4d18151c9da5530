/** From a header to its drivers: reads it, builds each form of its class, and probes what they do. */
import { basename } from "node:path";
import { LoadError } from "../../load_error.ts";
import { describe, type Description } from "../describe.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Form } from "../forms/form.ts";
import { formOf } from "../forms/mod.ts";
import { type Plan, planForms } from "../forms/plan.ts";
import { HEADER_ENDING, type HeaderOptions } from "../options.ts";
import { probe, type Probed } from "../probe.ts";
import { Declarations } from "../read/declarations.ts";
import { buildExplorer, type ExplorerBuild } from "../threads/build.ts";
import { buildDriver } from "./build_driver.ts";
import { compile, type Compiler, forChecking, withErrors } from "./compiler.ts";
import { requireHeader, requireSystem, requireToolchain } from "./diagnose.ts";
import { Workplace } from "./workplace.ts";

/** All that the checking process needs to know of a header. */
export interface CppBuild extends Description {
  name: string;
  /** With all the user's flags, for `bench`. */
  compiler: Compiler;
  /** The object file that a stand-alone program is linked with when we run it. */
  supervisor: string;
  /** The main form comes first. */
  drivers: DriverBuild[];
  /** For a class that claims to be thread safe. */
  explorer?: ExplorerBuild;
}

export async function readDeclarations(compiler: Compiler, path: string): Promise<Declarations> {
  const files = ["-include", path, "-x", "c++", "/dev/null"];
  const { ok, stdout, stderr } = await compile(compiler, ["-E", "-dD"], files);
  if (ok) return new Declarations(stdout);
  await requireToolchain(compiler, "address,undefined");
  throw withErrors("it does not compile", stderr);
}

/** A pointer that counts by COM's names or Boost's needs a base that has them. If the user names none, it gets ours. */
async function withOurBase(place: Workplace, { named, choices, extras }: Plan): Promise<void> {
  const [form] = choices;
  const counts = named.all.mentions(/\b(intrusive_ptr_release|Release)\s*\(/);
  if (!counts || !form || form.base || !formOf({ form }).seesObjects) return;
  const code =
    `namespace ownbench_probe { struct T { virtual ~T(); }; struct Deleter { void operator()(T*) const; };
    using P = ${form.type}; void end(P* p) { p->~P(); } }`;
  if ((await place.compile(code, [])).ok) return;
  for (const each of [...choices, ...extras]) each.base = "Counted";
}

/** The first choice that can own and free an object, or else the first that builds. */
async function mainForm(
  { choices, extras }: Plan,
  attempt: (form: Form) => Promise<Probed | LoadError>,
): Promise<Probed> {
  const errors: LoadError[] = [];
  let faulty: Probed | undefined;
  // A faulty main form is a finding, and no reason to check only an extra form.
  for (const form of choices) {
    if (faulty && extras.includes(form)) break;
    const result = await attempt(form);
    if (result instanceof LoadError) errors.push(result);
    else if (result.works) return result;
    else faulty ??= result;
  }
  if (faulty) return faulty;
  throw errors[0];
}

/** Throws {@linkcode LoadError} if the header cannot be checked at all. */
export async function buildHeader(
  given: Compiler,
  path: string,
  options: HeaderOptions,
  timeScale: number,
): Promise<CppBuild> {
  await requireSystem(given.scratch);
  const compiler = forChecking(given);
  const all = await readDeclarations(compiler, path);
  const place = await Workplace.open(compiler, {
    path,
    macros: [...all.outline.macros],
    definesMain: all.declaredIn("", "main").some(({ is }) => is === "function"),
    definesNew: all.declaredIn("", "operator new").some((each) =>
      each.is === "function" && each.piece.body && each.parameters.length === 1
    ),
    libraries: [],
  });
  const plan = await Promise.try(planForms, all, options, path, compiler.cwd).catch(
    async (error) => {
      // A mistake in the header may be what hid its class.
      await requireHeader(place);
      throw error;
    },
  );
  const runtime = Promise.all([place.own("supervisor"), place.own("driver")]);
  const attempts = new Map<Form, Promise<Probed | LoadError>>();
  const attempt = (form: Form): Promise<Probed | LoadError> =>
    attempts.getOrInsertComputed(
      form,
      () =>
        buildDriver(place, form, timeScale).then((build) => probe(build, timeScale)).catch(
          (error) => {
            if (error instanceof LoadError) return error;
            throw error;
          },
        ),
    );
  const based = withOurBase(place, plan);
  const withExplorer = async (): Promise<[DriverBuild, ExplorerBuild | undefined]> => {
    await based;
    const { build } = await mainForm(plan, attempt);
    const isClaimed = build.threadSafe && build.rows["copy constructor"];
    return [
      build,
      isClaimed ? await buildExplorer(place, build, all, options, timeScale) : undefined,
    ];
  };
  const oneByOne = async (): Promise<(Probed | LoadError)[]> => {
    await Promise.all([runtime, based]);
    const results = [];
    for (const form of plan.extras) results.push(await attempt(form));
    return results;
  };
  const both = [withExplorer(), oneByOne()] as const;
  await Promise.allSettled([...both, place.settle()]);
  const [[main, explorer], extras] = await Promise.all(both);

  const drivers = [main];
  const notes = explorer && !explorer.unfit
    ? [
      "threads ran one at a time, so what weak memory may reorder is judged only as far as ThreadSanitizer does",
    ]
    : [];
  for (const [index, extra] of formOf(main).asExtra ? [] : extras.entries()) {
    const { isGuess, type } = plan.extras[index]!;
    if (!(extra instanceof LoadError) && (extra.works || !isGuess)) drivers.push(extra.build);
    else if (!isGuess) {
      notes.push(`${type.slice(2)} was not tried, because it does not build with our objects`);
    }
  }
  return {
    name: basename(path).replace(HEADER_ENDING, ""),
    compiler: given,
    supervisor: await place.own("supervisor"),
    drivers,
    explorer,
    ...describe(plan, drivers, notes),
  };
}

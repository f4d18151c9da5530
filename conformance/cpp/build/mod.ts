/** From a header to its drivers: reads it, builds each form of its class, and probes what they do. */
import { basename } from "node:path";
import { LoadError } from "../../validate.ts";
import type { DriverBuild } from "../driver/driver.ts";
import { DRIVER_FILES } from "../driver/source.ts";
import { HEADER_ENDING, type HeaderOptions } from "../options.ts";
import { probe, type Probed } from "../probe.ts";
import { describe, type Description } from "../describe.ts";
import { buildExplorer, type ExplorerBuild } from "../threads/build.ts";
import { buildDriver, compileOwn, type Workplace } from "./build_driver.ts";
import { compile, type Compiler, forChecking } from "./compiler.ts";
import { type Declarations, parseDeclarations } from "./declarations.ts";
import { requireToolchain, withErrors } from "./diagnose.ts";
import { type Form, planForms } from "./forms.ts";
import { buildFolder } from "./header.ts";

/** All that the checking process needs to know of a header. */
export interface CppBuild extends Description {
  name: string;
  /** The main form comes first. */
  drivers: DriverBuild[];
  /** For a class that claims to be thread safe. */
  explorer?: ExplorerBuild;
}

export async function readDeclarations(compiler: Compiler, path: string): Promise<Declarations> {
  const { ok, stdout, stderr } = await compile(compiler, [
    "-E",
    "-dD",
    "-include",
    path,
    "-x",
    "c++",
  ], ["/dev/null"]);
  if (ok) return parseDeclarations(stdout);
  await requireToolchain(compiler, "address,undefined", compiler.scratch);
  throw withErrors("it does not compile", stderr);
}

/** The first choice that can own and free an object, or else the first that builds. */
async function mainForm(
  choices: Form[],
  attempt: (form: Form) => Promise<Probed | LoadError>,
): Promise<Probed> {
  const tried: (Probed | LoadError)[] = [];
  for (const form of choices) {
    const result = await attempt(form);
    if (!(result instanceof LoadError) && result.works) return result;
    // A faulty form for objects is a finding, and no reason to check only the form for T[].
    if (form.type.includes("[]") && tried.some((each) => !(each instanceof LoadError))) break;
    tried.push(result);
  }
  const built = tried.find((each): each is Probed => !(each instanceof LoadError));
  if (built) return built;
  throw tried[0];
}

/** Throws {@linkcode LoadError} if the header cannot be checked at all. */
export async function buildHeader(
  given: Compiler,
  path: string,
  options: HeaderOptions,
  timeScale: number,
): Promise<CppBuild> {
  const compiler = forChecking(given);
  const declarations = await readDeclarations(compiler, path);
  const plan = await Promise.try(planForms, declarations, options, path, compiler.cwd).catch(
    async (error) => {
      // A mistake in the header may be what hid its class.
      const alone = await compile(compiler, ["-fsyntax-only", "-include", path, "-x", "c++"], [
        "/dev/null",
      ]);
      throw alone.ok ? error : withErrors("it does not compile", alone.stderr);
    },
  );
  const header = {
    path,
    macros: declarations.macros,
    definesMain: declarations.others.has("main"),
    libraries: [],
  };
  const place: Workplace = {
    compiler,
    header,
    folder: await buildFolder(compiler.scratch, DRIVER_FILES),
  };
  const runtime = compileOwn(place, "driver");
  const attempts = new Map<Form, Promise<Probed | LoadError>>();
  const attempt = (form: Form): Promise<Probed | LoadError> => {
    if (!attempts.has(form)) {
      attempts.set(
        form,
        buildDriver(place, form, runtime).then((build) => probe(build, timeScale)).catch(
          (error) => {
            if (error instanceof LoadError) return error;
            throw error;
          },
        ),
      );
    }
    return attempts.get(form)!;
  };
  const withExplorer = async (): Promise<[Probed, ExplorerBuild | undefined]> => {
    const main = await mainForm(plan.choices, attempt);
    const isClaimed = main.build.threadSafe && main.build.rows["copy constructor"];
    return [
      main,
      isClaimed ? await buildExplorer(place, main.build, declarations, options) : undefined,
    ];
  };
  const oneByOne = async (): Promise<(Probed | LoadError)[]> => {
    await runtime;
    const results = [];
    for (const form of plan.extras) results.push(await attempt(form));
    return results;
  };
  // Both are waited for, so that no compiler still runs when the caller cleans up.
  const both = [withExplorer(), oneByOne()] as const;
  await Promise.allSettled(both);
  const [[main, explorer], extras] = await Promise.all(both);

  const drivers = [main.build];
  const notes = explorer && !explorer.unfit
    ? [
      "threads ran one at a time, so what weak memory may reorder is judged only as far as ThreadSanitizer does",
    ]
    : [];
  for (const [index, extra] of extras.entries()) {
    const isDeleter = plan.extras[index]!.name === "deleter";
    if (main.build.form.name !== "object") continue;
    if (!(extra instanceof LoadError) && (!isDeleter || plan.namesDeleter || extra.callsDeleter)) {
      drivers.push(extra.build);
    } else if (!isDeleter || plan.namesDeleter) {
      notes.push(
        `${
          plan.extras[index]!.type.slice(2)
        } was not tried, because it does not build with our objects`,
      );
    }
  }
  return {
    name: basename(path).replace(HEADER_ENDING, ""),
    drivers,
    explorer,
    ...describe(plan, drivers, notes),
  };
}

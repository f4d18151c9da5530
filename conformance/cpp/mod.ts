/**
 * C++ headers. This is the way from a header to a verdict:
 *
 * 1. `statements.ts` lists every statement that can be run on a pointer, and what each does.
 * 2. `build/` compiles the header with those statements into a driver, under the sanitizers. The
 *    compiler says which of them the class offers. `build/diagnose.ts` explains a build that fails.
 * 3. `driver/` runs the driver, which takes one statement at a time and reports each destructor.
 * 4. `program.ts` runs statements there, and checks each against `model.ts`. The rules in
 *    `scenarios/` and the programs of `random_programs.ts` are written with it.
 * 5. `implementation.ts` offers the driver as `adopt`, `copy` and so on, so that the scenarios of
 *    JavaScript handles run too. `subject.ts` brings 4 and 5 together in the checking process.
 * 6. For a failure, `reproduce.ts` shrinks the statements that ran, and `print.ts` writes them as a
 *    program that needs nothing of ours.
 *
 * `threads/` checks a pointer that claims to be thread safe, and `timing/` builds what `bench` runs.
 *
 * @module
 */
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { compile, findCompiler, relocatedIncludes } from "./build/compiler.ts";
import { timedPrograms } from "./timing/programs.ts";
import { handles } from "../handles/mod.ts";
import { ALL } from "../../scenarios/support/operations.ts";
import { CPP_DESIGNS, writeCppAdapter } from "../../impls/cpp/registry.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import type { Kind } from "../kind.ts";
import { choicesOf } from "../programs/family.ts";
import { buildDriver } from "./build/build_driver.ts";
import type { Header } from "./build/header.ts";
import { HEADER_ENDING } from "./options.ts";
import { cppKinds } from "./random_programs.ts";
import { CPP_TOPICS } from "./scenarios/mod.ts";
import type { CppShape } from "./subject.ts";

export const cpp: Kind = {
  runtime: CPP,
  semantics: ALL,
  builtIns: Object.keys(CPP_DESIGNS),
  recognises: (path) => HEADER_ENDING.test(path),
  async prepare(source, options) {
    const header: Header = Object.hasOwn(CPP_DESIGNS, source)
      ? await writeCppAdapter(source, options.scratch)
      : { ...options.header, path: source, includeFlags: relocatedIncludes(options) };
    const build = await buildDriver(await findCompiler(options.cwd), header, options.scratch);
    const url = pathToFileURL(join(build.folder, "driver")).href;
    // The child runs the driver. That is native code, so narrower rights would protect nothing.
    return { header, target: { url, cpp: build }, grants: ["--allow-run", "--allow-write"] };
  },
  async filesOf({ header }, { cwd }) {
    const { path, includeFlags = [] } = header!;
    // With -H, the compiler lists each header on a line that starts with dots.
    const flags = ["-E", "-H", ...includeFlags, "-x", "c++"];
    const { stderr } = await compile(await findCompiler(cwd), flags, [path]);
    return [path, ...[...stderr.matchAll(/^\.+ (.*)/gm)].map(([, file]) => resolve(cwd, file!))];
  },
  profileOf(shape: CppShape) {
    const profile = handles.profileOf(shape);
    return { ...profile, operations: [...new Set([...profile.operations, ...shape.statements!])] };
  },
  topics: CPP_TOPICS,
  familiesFor: (profile) => [
    ...handles.familiesFor(profile),
    {
      share: 1,
      ...choicesOf(cppKinds(profile), 40),
      stepsFor: (choices) => choices.map((choice) => ["pick", ...choice]),
    },
  ],
  usualWorkloads: ["hot paths", "boost"],
  timedPrograms,
};

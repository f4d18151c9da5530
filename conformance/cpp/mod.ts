/**
 * C++ headers. This is the way from a header to a verdict:
 *
 * 1. `build/` reads the header's declarations, and picks the class and the forms in which to check
 *    it: for objects, for arrays, with a deleter, as an observer, or as any class.
 * 2. `statements/` lists every statement that can be run on each form, and what it does. `build/`
 *    compiles them into a driver, under the sanitizers. The compiler says which the class offers.
 * 3. `driver/` runs the driver, which takes one statement at a time and reports each destructor.
 * 4. `probe.ts` watches a few short programs, to find the kind of the class. `describe.ts` puts that
 *    into words, with the members that no statement calls.
 * 5. `program.ts` runs statements, and checks each against `model.ts`; `storage.ts` looks for leaks.
 *    The rules in `scenarios/` and the programs of `random_programs.ts` are written with it.
 * 6. `implementation.ts` offers the driver as `adopt`, `copy` and so on, so that the scenarios of
 *    JavaScript handles run too. `subject.ts` brings 5 and 6 together in the checking process.
 * 7. For a failure, `reproduce.ts` shrinks the statements that ran, and `print/` writes them as a
 *    program that needs nothing of ours.
 *
 * `threads/` checks a class that claims to be thread safe, and `timing/` builds what `bench` runs.
 *
 * @module
 */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { CPP_DESIGNS, writeCppAdapter } from "../../impls/cpp/registry.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import { ALL } from "../../scenarios/support/operations.ts";
import { handles } from "../handles/mod.ts";
import type { Kind } from "../kind.ts";
import { choicesOf, type Family } from "../programs/family.ts";
import { compile, findCompiler } from "./build/compiler.ts";
import { buildHeader, type CppBuild } from "./build/mod.ts";
import { offeredRows, semanticsOf } from "./driver/driver.ts";
import { HEADER_ENDING } from "./options.ts";
import { cppKinds } from "./random_programs.ts";
import { CPP_TOPICS } from "./scenarios/mod.ts";
import { statementsFor } from "./statements/mod.ts";
import { type CppShape, meetsContract } from "./subject.ts";
import { timedPrograms } from "./timing/programs.ts";

/** What a rule can require of a class, beside the names of its statements. */
function traitsOf({ drivers, explorer }: CppBuild): string[] {
  const { rows, throws, copying, form } = drivers[0]!;
  const constructs = semanticsOf(copying) === "value" ||
    offeredRows(drivers[0]!).get("adopt")!.byFactory;
  return [
    ...Object.keys(rows),
    ...drivers.map(({ form }) => `${form.name} form`),
    ...constructs && form.name !== "class" ? ["an object that the class constructs"] : [],
    // std::auto_ptr deletes first, so for other kinds that is only a hazard.
    ...copying === "none" && form.name === "object" ? ["a plain unique pointer"] : [],
    ...explorer ? ["thread_safe"] : [],
    ...throws === "nothing" ? [] : ["exceptions"],
    ...throws === "all" ? ["the usual operator new"] : [],
  ];
}

const CONTRACT_RULES = new Set<object>(Object.values(handles.topics).flat());

export const cpp: Kind = {
  runtime: CPP,
  semantics: [...ALL, "observer"],
  builtIns: Object.keys(CPP_DESIGNS),
  recognises: (path) => HEADER_ENDING.test(path),
  async prepare(source, options) {
    const isBuiltIn = Object.hasOwn(CPP_DESIGNS, source);
    const { preemptions, schedules, schedule } = options.header ?? {};
    const header = isBuiltIn ? { preemptions, schedules, schedule } : options.header ?? {};
    const path = isBuiltIn ? await writeCppAdapter(source, options.scratch) : source;
    const compiler = await findCompiler({ ...options, header }, path);
    const build = await buildHeader(compiler, path, header, options.timeScale);
    const url = pathToFileURL(build.drivers[0]!.binary).href;
    // The child runs the driver. That is native code, so narrower rights would protect nothing.
    return { compiler, target: { url, cpp: build }, grants: ["--allow-run", "--allow-write"] };
  },
  async filesOf({ compiler, target }, { cwd }) {
    const { path } = target.cpp!.drivers[0]!.header;
    // With -H, the compiler lists each header on a line that starts with dots.
    const { stderr } = await compile(compiler!, ["-E", "-H", "-x", "c++"], [path]);
    return [path, ...[...stderr.matchAll(/^\.+ (.*)/gm)].map(([, file]) => resolve(cwd, file!))];
  },
  profileOf(shape: CppShape) {
    const { build, build: { kind, untried, notes } } = shape;
    const profile = handles.profileOf(shape);
    const operations = [
      ...new Set([...meetsContract(build) ? profile.operations : [], ...traitsOf(build)]),
    ];
    return {
      ...profile,
      semantics: semanticsOf(build.drivers[0]!.copying),
      operations,
      kind,
      untried,
      notes,
      threadSafe: build.explorer && true,
    };
  },
  topics: CPP_TOPICS,
  whyNot(rule, { target }) {
    const build = target!.cpp!;
    const { form, copying } = build.drivers[0]!;
    const rows = statementsFor(form).filter(({ semantics }) =>
      semantics?.includes(semanticsOf(copying)) ?? true
    );
    if (rule.id === "deep-chain" && semanticsOf(copying) === "value") {
      return "ownbench cannot make a chain of C++ values";
    }
    if (CONTRACT_RULES.has(rule)) {
      return meetsContract(build) ? undefined : "only for a pointer that owns";
    }
    // What a class of this form could never offer is no lack.
    const possible = new Set([
      ...rows.map(({ name }) => name),
      ...traitsOf(build),
      "thread_safe",
      "exceptions",
      "the usual operator new",
    ]);
    const { requires = [], requiresOneOf } = rule;
    const applies = requires.every((name) => possible.has(name)) &&
      (requiresOneOf?.some((name) => possible.has(name)) ?? true);
    return applies ? undefined : "only for another kind of class";
  },
  familiesFor(profile, target) {
    const build = target!.cpp!;
    return [
      ...meetsContract(build)
        ? handles.familiesFor(profile).map((family) => ({ ...family, share: family.share / 2 }))
        : [],
      ...build.drivers.map((driver, index): Family => ({
        share: index === 0 ? 1 : 1 / 4,
        ...choicesOf(cppKinds(driver), 40),
        stepsFor: (
          choices,
        ) => [["form", driver.form.name], ...choices.map((choice) => ["pick", ...choice] as const)],
      })),
    ];
  },
  usualWorkloads: ["hot paths", "boost"],
  timedPrograms,
};

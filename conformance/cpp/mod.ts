/**
 * C++ headers. This is the way from a header to a verdict:
 *
 * 1. `find.ts` lists the classes, with the help of `project/`. `read/` parses the header's declarations. `forms/` picks the class and the forms in which to
 *    check it: for objects, for arrays, with a deleter, as an observer, or as any class.
 * 2. `statements/` has every statement that can be run on each form, and what it does. `build/`
 *    compiles them into a driver, under the sanitizers. The compiler says which the class offers.
 * 3. `driver/` runs the driver, which takes one statement at a time and reports each destructor.
 * 4. `probe.ts` watches a few short programs, to find the kind of the class. `describe.ts` puts that
 *    into words, with the members that no statement calls.
 * 5. `program.ts` runs statements, and checks each against `model.ts`; `storage.ts` looks for leaks.
 *    The rules in `scenarios/` and the programs of `random_programs.ts` are written with it.
 * 6. `implementation.ts` offers the driver as `adopt`, `copy` and so on, so that the scenarios of
 *    JavaScript handles run too. `subject.ts` brings 5 and 6 together in the checking process.
 * 7. For a failure, `reproduce.ts` shrinks the statements that ran, and `print/` writes them as a
 *    program that needs nothing of ours. `conclude.ts` has that program built and run.
 *
 * Each of these programs is started by `confinement/`, and `limits.ts` has the limits on size and time.
 * `members/` calls the members that no statement knows, which for any class but a pointer is most of
 * the check. `threads/` checks a class that claims to be thread safe, and `timing/` builds what `bench` runs.
 *
 * @module
 */
import { CPP_DESIGNS } from "../../impls/cpp/registry.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import { ALL } from "../../scenarios/support/operations.ts";
import { handles } from "../handles/mod.ts";
import type { Kind } from "../kinds/kind.ts";
import type { Target } from "../loading/load.ts";
import { oneOf } from "../loading/nearest.ts";
import { choicesOf, type Family } from "../programs/family.ts";
import type { CppBuild } from "./build/mod.ts";
import { conclude, notesOn } from "./conclude.ts";
import { offeredRows, semanticsOf } from "./driver/build.ts";
import { findInHeader, findInProject } from "./find.ts";
import { formOf, statementsFor } from "./forms/mod.ts";
import { HEADER_ENDING, HEADER_FLAGS, validateHeaderOptions } from "./options.ts";
import { readHeader } from "./read/header.ts";
import { cppKinds } from "./random_programs.ts";
import { CPP_TOPICS } from "./scenarios/mod.ts";
import { isFor } from "./statements/statement.ts";
import { type CppShape, meetsContract } from "./subject.ts";
import { HEADER_TEMPLATES } from "./templates/mod.ts";
import { timedPrograms } from "./timing/programs.ts";

const buildOf = (target: Target | undefined): CppBuild => target!.data as CppBuild;

/** What a rule can require of a class, beside the names of its statements. */
function traitsOf({ drivers, callers, explorer }: CppBuild): string[] {
  const [main] = drivers as [CppBuild["drivers"][number]];
  const { throws, copying } = main;
  const constructs = semanticsOf(copying) === "value" ||
    offeredRows(main).get("adopt")?.effect.creates?.byFactory;
  return [
    ...[...offeredRows(main).values()].filter(({ name }) =>
      !main.form.calls?.all.some((call) => call.name === name)
    ).map(({ name }) => name),
    ...callers.length > 0 ? ["calls"] : [],
    ...drivers.map(({ form }) => `${form.name} form`),
    ...constructs && formOf(main).seesObjects ? ["an object that the class constructs"] : [],
    ...formOf(main).traits?.(main) ?? [],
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
  flags: HEADER_FLAGS,
  validateFlags: validateHeaderOptions,
  templates: {
    flags: {
      kind: {
        value: "KIND",
        help: `for a header: ${Object.keys(HEADER_TEMPLATES).join(", ")} (shared)`,
      },
    },
    write: (
      _,
      valueOf,
    ) => [
      HEADER_TEMPLATES[oneOf("kind", valueOf("kind") ?? "shared", Object.keys(HEADER_TEMPLATES))]!,
    ],
  },
  find: findInHeader,
  findTogether: findInProject,
  async filesOf({ target }) {
    const { compiler, sources, drivers: [main] } = buildOf(target);
    const { inputs } = await readHeader(compiler, main!.header);
    return [...inputs.headers, ...sources.map(({ file }) => file)];
  },
  profileOf(shape: CppShape) {
    const { build, build: { kind } } = shape;
    const profile = handles.profileOf(shape);
    const operations = [
      ...new Set([...meetsContract(build) ? profile.operations : [], ...traitsOf(build)]),
    ];
    return {
      ...profile,
      semantics: semanticsOf(build.drivers[0]!.copying),
      operations,
      kind,
      threadSafe: build.explorer && true,
    };
  },
  topics: CPP_TOPICS,
  whyNot(rule, { target }) {
    const build = buildOf(target);
    const { form, copying } = build.drivers[0]!;
    const rows = statementsFor(form).filter((row) => isFor(row, semanticsOf(copying)));
    if (rule.id === "deep-chain" && semanticsOf(copying) === "value") {
      return "ownbench cannot make a chain of C++ values";
    }
    const triesCopies = rule.runtime &&
      !rule.requires?.some((name) => name === "calls" || name === "class form");
    if (triesCopies && !build.drivers[0]!.rows.adopt) {
      return "it has no default constructor, so generated programs try this";
    }
    if (CONTRACT_RULES.has(rule)) {
      return meetsContract(build) ? undefined : "only for a pointer that owns";
    }
    // A rule that needs what this form could never offer is for another kind of class.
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
  // A native stack has 8 MB, and a destructor takes as little as 32 bytes of it.
  atLeast: { "deep-chain": 280_000 },
  familiesFor(profile, target) {
    const build = buildOf(target);
    return [
      ...meetsContract(build)
        ? handles.familiesFor(profile).map((family) => ({ ...family, share: family.share / 2 }))
        : [],
      ...build.drivers.filter(({ rows }) => rows.adopt).map((driver, index): Family => ({
        // Generated calls try the copies and moves of any other class too.
        share: index === 0 && formOf(driver).seesObjects ? 1 : 1 / 4,
        ...choicesOf(cppKinds(driver), 40),
        stepsFor: (
          choices,
        ) => [["form", driver.form.name], ...choices.map((choice) => ["pick", ...choice] as const)],
      })),
    ];
  },
  conclude: (verdict, target, timeScale) => conclude(verdict, buildOf(target), timeScale),
  notesOn,
  replayFlags: (outcome) => ({ schedule: Reflect.get(outcome, "schedule") }),
  usualWorkloads: ["hot paths", "boost"],
  timedPrograms,
};

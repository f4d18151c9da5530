/**
 * C++ headers. This is the way from a header to a verdict:
 *
 * 1. `find.ts` lists the classes, with the help of `project/`, and `read/` parses their declarations.
 *    `forms/` picks the forms in which to check each: for objects, for arrays, with a deleter, as an
 *    observer, as a handle with no destructor, or as any class.
 * 2. `api/` lists the operations of each form. Some are specified in advance, such as a copy or a
 *    pointer's `reset`. The others are written from the class's members, with the help of `guesses.ts`.
 * 3. `source/` writes them as C++, and `build/` compiles that into a driver, under the sanitizers.
 *    The compiler says which operations the class offers, and a few short programs what kind it is.
 * 4. `driver/` runs the driver, which makes one call at a time and reports each destructor.
 * 5. `program/` runs, generates, shrinks and prints programs of calls, while `oracles/` watch them.
 * 6. `scenarios/` has the rules with fixed steps, and offers the driver to those of JavaScript handles.
 *    `threads/` checks a class that claims to be thread safe. `subject.ts` runs all of these.
 * 7. `findings/` works out which function is at fault, and gives all failures with one cause one id.
 * 8. `verdict/` gives each failure a program that needs nothing of ours, and has it built and run.
 *    It also counts the places that release something, and which of them ran.
 *
 * Each program is started by `confinement/`, and `limits.ts` has the limits on size and time.
 * `timing/` builds what `bench` runs.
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
import type { CppBuild } from "./build/mod.ts";
import { conclude, notesOn } from "./verdict/conclude.ts";
import { doubtOf } from "./verdict/confirm.ts";
import { semanticsOf } from "./driver/build.ts";
import { findInHeader, findInProject } from "./find.ts";
import { formOf, operationsFor } from "./forms/mod.ts";
import { isCppFile } from "./project/file_names.ts";
import { HEADER_FLAGS, validateHeaderOptions } from "./options.ts";
import { readHeader } from "./read/header.ts";
import { CPP_TOPICS } from "./scenarios/mod.ts";
import { isFor } from "./api/operation.ts";
import { type CppShape, meetsContract } from "./subject.ts";
import { HEADER_TEMPLATES } from "./templates/mod.ts";
import { timedPrograms } from "./timing/programs.ts";

const buildOf = (target: Target | undefined): CppBuild => target!.data as CppBuild;

/** What a rule can require of a class: the names of its specified operations, and a few traits. */
function traitsOf({ drivers, callers, explorer, isStrict }: CppBuild): string[] {
  const [main] = drivers as [CppBuild["drivers"][number]];
  const { throws, operations } = main;
  return [
    ...Object.values(operations).filter(({ effect }) => effect).map(({ name }) => name),
    ...callers.length > 0 ? ["calls"] : [],
    ...isStrict ? ["--strict"] : [],
    ...drivers.map(({ form }) => `${form.name} form`),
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
  recognises: isCppFile,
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
    const operations = operationsFor(form).filter((each) => isFor(each, semanticsOf(copying)));
    if (rule.id === "deep-chain" && semanticsOf(copying) === "value") {
      return "ownbench cannot make a chain of C++ values";
    }
    const triesCopies = rule.runtime &&
      !rule.requires?.some((name) => name === "calls" || name === "class form");
    if (triesCopies && !build.drivers[0]!.operations.adopt) {
      return "it has no default constructor, so generated programs try this";
    }
    if (CONTRACT_RULES.has(rule)) {
      return meetsContract(build) ? undefined : "only for a pointer that owns";
    }
    // A rule that needs what this form could never offer is for another kind of class.
    const possible = new Set([
      ...operations.map(({ name }) => name),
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
  // The subject generates the programs of C++ operations by itself.
  familiesFor: (profile, target) =>
    meetsContract(buildOf(target))
      ? handles.familiesFor(profile).map((family) => ({ ...family, share: family.share / 2 }))
      : [],
  conclude: (verdict, target, timeScale) =>
    conclude(verdict, buildOf(target), (failure) => doubtOf(failure, buildOf(target), timeScale)),
  notesOn,
  replayFlags: (outcome) => ({ schedule: Reflect.get(outcome, "schedule") }),
  usualWorkloads: ["hot paths", "boost"],
  timedPrograms,
};

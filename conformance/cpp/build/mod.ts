/** From a class to its drivers: builds each form of it, and probes what each does. */
import { LoadError } from "../../loading/load_error.ts";
import { membersOf } from "../api/members/mod.ts";
import { isConstMember, passesOneOf } from "../api/operation.ts";
import { ADOPT, COPY } from "../api/pointers/define.ts";
import type { DriverBuild } from "../driver/build.ts";
import { Driver } from "../driver/driver.ts";
import type { Form } from "../forms/form.ts";
import { formOf } from "../forms/mod.ts";
import { type Plan, planForms } from "../forms/plan.ts";
import { Prober, WrongKind } from "../forms/probe.ts";
import { SIGNS } from "../guesses.ts";
import { PastLimit } from "../limits.ts";
import type { HeaderOptions } from "../options.ts";
import { chooseEnder } from "../program/holdings.ts";
import { textOf } from "../project/database.ts";
import type { Source } from "../project/sources.ts";
import { hasEmptyDestructor } from "../read/classes.ts";
import type { Declarations } from "../read/declarations.ts";
import { ownMembersOf } from "../read/own_members.ts";
import { buildExplorer, type ExplorerBuild } from "../threads/build.ts";
import { type ClassCode, codeOf } from "../verdict/coverage.ts";
import { buildDriver } from "./build_driver.ts";
import type { Compiler } from "./compiler.ts";
import { describe, type Description } from "./describe.ts";
import { requireHeader } from "./require_header.ts";
import { ADDRESS, type Workplace } from "./workplace.ts";

/** All that the checking process needs to know of a class. */
export interface CppBuild extends Description {
  name: string;
  /** With all the user's flags, for `bench`. */
  compiler: Compiler;
  /** The project's sources that the class needs. */
  sources: Source[];
  /** Set if we picked the class, and its destructor does nothing. Then it need not hold anything. */
  releasesNothing: boolean;
  /** The object file that a stand-alone program is linked with when we run it. */
  supervisor: string;
  code: ClassCode;
  /** The forms that the rules run on. The main one comes first. */
  drivers: DriverBuild[];
  /** The drivers that have calls of members. The first has all the calls. */
  callers: DriverBuild[];
  /** For a class that claims to be thread safe. */
  explorer?: ExplorerBuild;
  /** Whether `--strict` was given. */
  isStrict: boolean;
}

/** One class to build. */
export interface Order {
  name: string;
  compiler: Compiler;
  all: Declarations;
  options: HeaderOptions;
  /** Set if we picked the class from among several. */
  isFound?: boolean;
  /** Set if the other classes of its project are checked too. */
  isOfProject?: boolean;
  timeScale: number;
}

/** A form that has been built, with the drivers for its further kinds of element. */
interface Built {
  build: DriverBuild;
  /** Whether the class can own an object and free it. */
  works: boolean;
  variants: DriverBuild[];
}

const orError = <T>(work: Promise<T>): Promise<T | LoadError> =>
  work.catch((error) => {
    if (error instanceof LoadError) return error;
    throw error;
  });

/** The same class with elements that only move, and with ones whose move is a copy. Only calls that change it are worth repeating. */
function variantsOf({ type, base, factory, element, members, isOption }: Form): Form[] {
  if (!element || isOption) return [];
  const changing = members!.operations.filter((each) => !isConstMember(each));
  return (["only moves", "move is a copy"] as const).map((element) => {
    const operations = changing.filter((each) =>
      element !== "only moves" || !passesOneOf(each, ["copy", "list", "range"])
    );
    return { name: "members", type, base, factory, element, members: { ...members!, operations } };
  });
}

/** Leaves the build with only the operations that apply to its class. Throws {@linkcode LoadError} if that does not have the form. */
function probe(built: DriverBuild, timeScale: number): Omit<Built, "variants"> {
  const build = { ...built, operations: { ...built.operations } };
  using driver = new Driver(build, timeScale);
  const prober = new Prober(driver);
  const works = formOf(build).probe(prober);
  prober.keepWhatApplies();
  if (build.form.handle) chooseEnder(driver);
  return { build, works };
}

class ClassBuilder {
  readonly #attempts = new Map<Form, Promise<Built | LoadError>>();

  constructor(readonly place: Workplace, readonly plan: Plan, readonly order: Order) {}

  attempt(form: Form): Promise<Built | LoadError> {
    return this.#attempts.getOrInsertComputed(form, () => orError(this.#build(form)));
  }

  async #build(planned: Form): Promise<Built> {
    const { place, plan, order: { timeScale } } = this;
    const members = formOf({ form: planned }).isForAnyClass &&
      await membersOf(place, plan.named, planned).catch(async (error) => {
        if (!(error instanceof PastLimit)) await requireHeader(place, planned);
        throw error;
      });
    const form = { ...planned, members };
    const first = buildDriver(place, form, timeScale);
    const variants = variantsOf(form).map((each) =>
      orError(buildDriver(place, each, timeScale, first))
    );
    await Promise.allSettled([first, ...variants]);
    const build = await first;
    const others = (await Promise.all(variants)).filter((each): each is DriverBuild =>
      !(each instanceof LoadError)
    );
    return { ...probe(build, timeScale), variants: others };
  }

  /** A pointer that counts by COM's names or Boost's needs a base that has them. If the user names none, it gets ours. */
  async chooseBase(): Promise<void> {
    const { named, pointers, extras } = this.plan;
    const [form] = pointers;
    if (!form || form.base || !named.all.mentions(SIGNS.countsInObject.code)) return;
    const code =
      `namespace ownbench_probe { struct T { virtual ~T(); }; struct Deleter { void operator()(T*) const; };
      using P = ${form.type}; void end(P* p) { p->~P(); } }`;
    if ((await this.place.compile(code, [])).ok) return;
    for (const each of [...pointers, ...this.plan.classes, ...extras]) each.base = "Counted";
  }

  /** The first form that works. A pointer that builds and does not work is a finding, unless it was only a guess. */
  async main(): Promise<Built> {
    const { pointers, classes, extras } = this.plan;
    const errors: LoadError[] = [];
    let faulty: Built | undefined;
    for (const form of pointers) {
      if (faulty && extras.includes(form)) break;
      const result = await this.attempt(form);
      if (!(result instanceof LoadError) && result.works) return result;
      if (form.isGuess) continue;
      if (result instanceof WrongKind) throw result;
      if (result instanceof LoadError) errors.push(result);
      else faulty ??= result;
    }
    if (faulty) return faulty;
    for (const form of classes) {
      const result = await this.attempt(form);
      if (!(result instanceof LoadError)) return result;
      errors.push(result);
    }
    throw errors[0] ?? new LoadError(`${this.plan.className} does not compile for a plain class T`);
  }
}

/** Throws {@linkcode LoadError} if the class cannot be checked at all. */
export async function buildClass(place: Workplace, order: Order): Promise<CppBuild> {
  const { name, compiler, all, options, isFound, isOfProject, timeScale } = order;
  const plan = await Promise.try(planForms, all, options, place.header.path, compiler.cwd, isFound)
    .catch(async (error) => {
      // A mistake in the header may be what hid its class.
      await requireHeader(place);
      throw error;
    });
  const builder = new ClassBuilder(place, plan, order);
  const runtime = Promise.all([place.own("supervisor"), place.own("driver")]);
  const based = builder.chooseBase();
  const withExplorer = async (): Promise<[Built, ExplorerBuild | undefined]> => {
    await based;
    const main = await builder.main();
    const { build } = main;
    const isClaimed = build.threadSafe && build.operations[COPY] && build.operations[ADOPT];
    return [
      main,
      isClaimed ? await buildExplorer(place, build, all, options, timeScale) : undefined,
    ];
  };
  const isPointer = plan.pointers[0] && !plan.pointers[0].isGuess;
  const mainAndExplorer = withExplorer();
  const extraForms = async (): Promise<(Built | LoadError | undefined)[]> => {
    await Promise.all([runtime, based]);
    // The extra forms of what is surely a pointer are built while its main form is.
    return await Promise.all(plan.extras.map(async (form) => {
      if (form.isOption ? isPointer : !isPointer && (await mainAndExplorer)[0].build.form.members) {
        return undefined;
      }
      return await builder.attempt(form);
    }));
  };
  const both = [mainAndExplorer, extraForms()] as const;
  await Promise.allSettled([...both, place.settle()]);
  const [[main, explorer], extras] = await Promise.all(both);

  // A form that ran out of time must not pass for one that does not compile.
  place.requireFinished();
  const used = [main];
  const notes = explorer && !explorer.unfit
    ? [
      "threads ran one at a time, so what weak memory may reorder is judged only as far as ThreadSanitizer does",
    ]
    : [];
  const { asExtra } = formOf(main.build);
  for (const [index, extra] of extras.entries()) {
    const form = plan.extras[index]!;
    if (!extra || !!form.isOption !== !!main.build.form.members) continue;
    if (asExtra && formOf({ form }).asExtra) continue;
    if (!(extra instanceof LoadError) && (extra.works || !form.isGuess)) used.push(extra);
    else if (!form.isGuess && formOf({ form }).asExtra) {
      notes.push(`${form.type.slice(2)} was not tried, because it does not build with our objects`);
    }
  }
  if (
    used.some(({ build, variants }) =>
      build.form.element && !build.form.isOption && variants.length < 2
    )
  ) {
    notes.push(
      "it does not build with every kind of element: one that only moves, or one whose move is a copy, was not tried",
    );
  }
  if (place.unsanitized.size > 0) {
    notes.push(
      `${
        [...place.unsanitized].join(", ")
      } ran without the sanitizers, so a fault in that code may go unseen`,
    );
  }
  const builds = used.flatMap(({ build, variants }) => [build, ...variants]);
  const seeds = place.seedsFor(plan.named.classes, plan.className);
  const declared = ownMembersOf(all, plan.named.classes, compiler.cwd);
  for (const build of builds) {
    Object.assign(build, { command: place.reproCommand(ADDRESS), seeds, declared });
  }
  const drivers = builds.filter((build) => build === main.build || formOf(build).asExtra);
  const callers = builds.filter(({ form }) => form.members);
  const supervisor = await place.own("supervisor");
  return {
    name,
    compiler,
    sources: place.linked.map(({ file, compiler }) => ({ file, compiler })),
    releasesNothing: !!isFound &&
      hasEmptyDestructor(
        all,
        plan.named.classes,
        place.linked.map(({ file }) => textOf(file).replace(/\/\*[^]*?\*\/|\/\/.*/g, "")).join(),
      ),
    supervisor,
    code: codeOf(plan.named, callers[0]?.form.members, !!isOfProject),
    drivers,
    callers,
    explorer,
    isStrict: !!options.strict,
    ...describe(plan, drivers, callers[0], notes),
  };
}

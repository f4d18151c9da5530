/** From a class to its drivers: builds each form of it, and probes what each does. */
import { LoadError } from "../../loading/load_error.ts";
import { describe, type Description } from "../describe.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Form } from "../forms/form.ts";
import { formOf } from "../forms/mod.ts";
import { type Plan, planForms } from "../forms/plan.ts";
import { PastLimit } from "../limits.ts";
import { callsFor } from "../members/calls.ts";
import type { Call } from "../members/call.ts";
import type { HeaderOptions } from "../options.ts";
import { probe, type Probed } from "../probe.ts";
import { textOf } from "../project/database.ts";
import { hasEmptyDestructor } from "../read/classes.ts";
import type { Declarations } from "../read/declarations.ts";
import { buildExplorer, type ExplorerBuild } from "../threads/build.ts";
import { buildDriver } from "./build_driver.ts";
import type { Compiler } from "./compiler.ts";
import { requireHeader } from "./diagnose.ts";
import type { Source } from "../project/sources.ts";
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
  /** The forms that the rules run on. The main one comes first. */
  drivers: DriverBuild[];
  /** The drivers that have calls of members. The first has all the calls. */
  callers: DriverBuild[];
  /** For a class that claims to be thread safe. */
  explorer?: ExplorerBuild;
}

/** One class to build. */
export interface Order {
  name: string;
  compiler: Compiler;
  all: Declarations;
  options: HeaderOptions;
  /** Set if we picked the class from among several. */
  isFound?: boolean;
  timeScale: number;
}

/** A form that has been built, with the drivers for its further kinds of element. */
type Built = Probed & { variants: DriverBuild[] };

const orError = <T>(work: Promise<T>): Promise<T | LoadError> =>
  work.catch((error) => {
    if (error instanceof LoadError) return error;
    throw error;
  });

const copiesElements = ({ code }: Call): boolean =>
  /testing::constant\((?!\$a0\)[.[])|initializer_list|\.begin\(\), /.test(code);

/** The same class with elements that only move, and with ones whose move is a copy. Only calls that change it are worth repeating. */
function variantsOf({ type, base, factory, element, calls }: Form): Form[] {
  if (!element) return [];
  const changing = calls!.all.filter(({ isConst }) => !isConst);
  return (["only moves", "move is a copy"] as const).map((element) => {
    const all = changing.filter((call) => element !== "only moves" || !copiesElements(call));
    return { name: "members", type, base, factory, element, calls: { ...calls!, all } };
  });
}

class ClassBuilder {
  readonly #attempts = new Map<Form, Promise<Built | LoadError>>();
  /** The errors that say what the user is to do, so that no other form is to be tried. */
  readonly #final = new Set<LoadError>();

  constructor(readonly place: Workplace, readonly plan: Plan, readonly order: Order) {}

  attempt(form: Form): Promise<Built | LoadError> {
    return this.#attempts.getOrInsertComputed(form, () => orError(this.#build(form)));
  }

  async #build(planned: Form): Promise<Built> {
    const { place, plan, order: { timeScale } } = this;
    const hasCalls = !formOf({ form: planned }).seesObjects;
    const form = hasCalls
      ? {
        ...planned,
        calls: await callsFor(place, plan.named, planned).catch(async (error) => {
          if (!(error instanceof PastLimit)) await requireHeader(place, planned);
          throw error;
        }),
      }
      : planned;
    const first = buildDriver(place, form, timeScale);
    const variants = variantsOf(form).map((each) =>
      orError(buildDriver(place, each, timeScale, first))
    );
    await Promise.allSettled([first, ...variants]);
    const build = await first;
    try {
      const others = (await Promise.all(variants)).filter((each): each is DriverBuild =>
        !(each instanceof LoadError)
      );
      return { ...probe(build, timeScale), variants: others };
    } catch (error) {
      if (
        error instanceof LoadError && !form.isGuess && !hasCalls && !error.message.includes("T*")
      ) this.#final.add(error);
      throw error;
    }
  }

  /** A pointer that counts by COM's names or Boost's needs a base that has them. If the user names none, it gets ours. */
  async chooseBase(): Promise<void> {
    const { named, choices, extras } = this.plan;
    const [form] = choices;
    const counts = named.all.mentions(/\b(intrusive_ptr_release|Release)\s*\(/);
    if (!counts || !form || form.base || !formOf({ form }).seesObjects) return;
    const code =
      `namespace ownbench_probe { struct T { virtual ~T(); }; struct Deleter { void operator()(T*) const; };
      using P = ${form.type}; void end(P* p) { p->~P(); } }`;
    if ((await this.place.compile(code, [])).ok) return;
    for (const each of [...choices, ...extras]) each.base = "Counted";
  }

  /** The first choice that works. A pointer that builds and does not work is a finding, unless it was only a guess. */
  async main(): Promise<Built> {
    const errors: LoadError[] = [];
    let faulty: Built | undefined;
    for (const form of this.plan.choices) {
      if (faulty && (this.plan.extras.includes(form) || !formOf({ form }).seesObjects)) break;
      const result = await this.attempt(form);
      if (!(result instanceof LoadError)) {
        if (result.works) return result;
        if (!form.isGuess) faulty ??= result;
      } else if (this.#final.has(result)) throw result;
      else if (!form.isGuess || !formOf({ form }).seesObjects) errors.push(result);
    }
    if (faulty) return faulty;
    throw errors[0] ?? new LoadError(`${this.plan.className} does not compile for a plain class T`);
  }
}

/** Throws {@linkcode LoadError} if the class cannot be checked at all. */
export async function buildClass(place: Workplace, order: Order): Promise<CppBuild> {
  const { name, compiler, all, options, isFound, timeScale } = order;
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
    const isClaimed = build.threadSafe && build.rows["copy constructor"] && build.rows.adopt;
    return [
      main,
      isClaimed ? await buildExplorer(place, build, all, options, timeScale) : undefined,
    ];
  };
  const [first] = plan.choices;
  const isPointer = first && formOf({ form: first }).seesObjects && !first.isGuess;
  const mainAndExplorer = withExplorer();
  const extraForms = async (): Promise<(Built | LoadError)[]> => {
    await Promise.all([runtime, based]);
    // The extra forms of what is surely a pointer are built while its main form is.
    if (!isPointer && !formOf((await mainAndExplorer)[0].build).seesObjects) return [];
    return await Promise.all(plan.extras.map((form) => builder.attempt(form)));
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
  const { asExtra, seesObjects } = formOf(main.build);
  for (const [index, extra] of seesObjects ? extras.entries() : []) {
    const form = plan.extras[index]!;
    if (asExtra && formOf({ form }).asExtra) continue;
    if (!(extra instanceof LoadError) && (extra.works || !form.isGuess)) used.push(extra);
    else if (!form.isGuess && formOf({ form }).asExtra) {
      notes.push(`${form.type.slice(2)} was not tried, because it does not build with our objects`);
    }
  }
  if (used.some(({ build, variants }) => build.form.element && variants.length < 2)) {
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
  for (const build of builds) build.command = place.reproCommand(ADDRESS);
  const drivers = builds.filter((build) => build === main.build || formOf(build).asExtra);
  const callers = builds.filter(({ form }) => form.calls);
  const supervisor = await place.own("supervisor");
  return {
    name,
    compiler,
    sources: place.linked.map(({ file, compiler }) => ({ file, compiler })),
    releasesNothing: !!isFound &&
      hasEmptyDestructor(
        all,
        plan.named.classes,
        place.linked.map(({ file }) => textOf(file)).join(),
      ),
    supervisor,
    drivers,
    callers,
    explorer,
    ...describe(plan, drivers, callers[0], notes),
  };
}

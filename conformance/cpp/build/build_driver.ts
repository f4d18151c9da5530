/** Builds the driver for one form of a class, leaving out the operations that turn out not to compile. */
import { LoadError } from "../../loading/load_error.ts";
import { ADOPT } from "../api/pointers/define.ts";
import type { DriverBuild, Numbered } from "../driver/build.ts";
import { Driver, ProgramEnded } from "../driver/driver.ts";
import { WRAPS } from "../driver/wrapped.ts";
import type { Form } from "../forms/form.ts";
import { formOf, operationsFor } from "../forms/mod.ts";
import { NO_MEMBERS } from "../read/own_members.ts";
import { buildFirst } from "../project/sources.ts";
import { driverSource, FACTS, rowsNamedIn } from "../source/driver.ts";
import { firstErrors, withErrors } from "./compiler.ts";
import { requireToolchain } from "./diagnose.ts";
import { requireHeader } from "./require_header.ts";
import { ADDRESS, type Workplace } from "./workplace.ts";

/** An undefined symbol that no library could have: a member of a template, for one of our types. */
const UNDEFINED_MEMBER = /undefined (reference|symbol).*(ownbench_harness|testing)::/;

/** A driver for a further kind of element is given up after this many failed builds. */
const MOST_REPEAT_PASSES = 3;

class DriverBuilder {
  readonly broken: DriverBuild["broken"] = [];
  readonly leftOut = new Set<number>();
  readonly errors: DriverBuild["errors"] = {};
  /** Why the first way to make one did not compile. Another way may. */
  adoptErrors: string | undefined;
  readonly rows: readonly Numbered[];
  #diagnosed = false;

  constructor(readonly place: Workplace, readonly form: Form, readonly binary: string) {
    this.rows = operationsFor(form).map((each, row) => ({ ...each, row }));
  }

  without(rows: ReadonlySet<number>): Numbered[] {
    return this.rows.filter(({ row }) => !rows.has(row));
  }

  /** `first` is the driver with the usual elements, if this one only repeats its calls with others. */
  async build(first?: Promise<DriverBuild>): Promise<void> {
    const { libraries } = this.place.header;
    for (let errors, pass = 0; (errors = await this.#errors(this.leftOut)) !== undefined; pass++) {
      if (/undefined.* .?__atomic_/.test(errors) && !libraries.includes("-latomic")) {
        libraries.push("-latomic");
        continue;
      }
      if (first && (pass === MOST_REPEAT_PASSES || rowsNamedIn(errors).length === 0)) {
        throw withErrors("it does not compile", errors);
      }
      await this.#leaveOutCause(errors);
      // A compiler reports a broken function once, however many rows need it. Each further pass would find only one more.
      const groups = [...this.leftOut].map((row) => this.#groupOf(row, !!first));
      const offered = first && (await first).operations;
      for (const [row, { name }] of this.rows.entries()) {
        const group = this.#groupOf(row, !!first);
        if (
          group && ((pass > 0 || first) && groups.includes(group) || offered && !(name in offered))
        ) this.leftOut.add(row);
      }
    }
  }

  /** For the call of a member: what it shares with the calls that are likely to fail if it does. */
  #groupOf(row: number, isRough: boolean): string | undefined {
    const { name, member, parameters } = this.rows[row]!;
    if (!member?.hasReceiver) return member && name;
    const types = [...member.passes, ...parameters.flatMap(({ type }) => type ?? [])];
    return isRough ? member.name : `${member.name} ${types.sort()}`;
  }

  /** Why the class cannot be checked, if an operation that it must have does not compile. */
  unusable(missing: string, errors: string): LoadError {
    return withErrors(formOf(this).advice(this.form, missing, true), errors);
  }

  /** What the compiler says, if it fails. */
  async #errors(leftOut: ReadonlySet<number>): Promise<string | undefined> {
    const { place, form, binary } = this;
    const source = driverSource(
      place.header,
      form,
      this.without(leftOut),
      !place.header.definesNew,
    );
    const compiled = await place.compile(source, ADDRESS, binary);
    const { ok, stderr } = compiled.ok
      ? await place.link(binary, [WRAPS.driver], "driver", ADDRESS)
      : compiled;
    return ok ? undefined : stderr;
  }

  async #leaveOutCause(errors: string): Promise<void> {
    const { place, rows } = this;
    const isUndefined = /undefined (reference|symbol)/.test(errors);
    // The linker names the function that lacks a symbol, which may be a member template and not our row.
    const templates = UNDEFINED_MEMBER.test(errors)
      ? rows.filter(({ member }) => member && errors.includes(`::${member.name}<`)).map(({ row }) =>
        row
      )
      : [];
    const named = [...rowsNamedIn(errors), ...templates].filter((row) => !this.leftOut.has(row));
    // A member that is declared and never defined costs only its own calls.
    const isCalled = named.length > 0 && !/ownbench_harness::destroy</.test(errors) &&
      !place.sources.excuseFor(errors) &&
      named.every((row) => {
        const { offer, effect } = rows[row]!;
        return offer.optional || this.form.members && effect !== "adopt" && effect !== "end";
      });
    if (
      isUndefined && !isCalled && !UNDEFINED_MEMBER.test(errors) && !/__[a-z]*san_/.test(errors)
    ) {
      const [absent] = place.sources.more.absent ?? [];
      const excuse = place.sources.excuseFor(errors) ?? (absent && buildFirst(absent));
      throw excuse ? new LoadError(excuse) : withErrors(
        `it does not link; name its libraries in LDFLAGS${
          place.project.database ? ", or configure the build with its sources" : ""
        }`,
        errors,
      );
    }
    if (!this.#diagnosed && !(named.length > 0 && rows[named[0]!]!.offer.optional)) {
      this.#diagnosed = true;
      if (named.length === 0) await requireToolchain(place.compiler, "address,undefined");
      await requireHeader(place, this.form);
    }
    // A compiler reports a broken member once, so only the first row is sure to own the first error.
    const row = named[0] ?? await this.#bisect();
    if (row === undefined) {
      throw /\bNode\b/.test(firstErrors(errors, 1)[0]!)
        ? this.unusable("adopt", errors)
        : withErrors("ownbench's driver cannot be built with this header and these flags", errors);
    }
    const { name, offer: { optional } } = rows[row]!;
    if (name === "destructor" || name === "operator->") throw this.unusable(name, errors);
    for (const each of [row, ...named.filter((other) => rows[other]!.offer.optional)]) {
      this.leftOut.add(each);
      const from = Math.max(0, errors.search(new RegExp(`^.*ownbench_row_${each}\\D`, "m")));
      const message = firstErrors(errors.slice(from), 1)[0]!.replace(/^.*?error: /, "");
      this.errors[rows[each]!.name] ??= { message, isOfLinker: isUndefined };
    }
    const error = firstErrors(errors)[0]!.replace(`${place.folder}/`, "");
    if (name === ADOPT) this.adoptErrors ??= errors;
    else if (!optional && !this.broken.some((known) => known.error === error)) {
      this.broken.push({ operation: rows[row]!, error, isOfLinker: isUndefined });
    }
  }

  /** The first row with which the build fails, if it succeeds with none. */
  async #bisect(): Promise<number | undefined> {
    const failsUpTo = async (count: number): Promise<boolean> =>
      await this.#errors(new Set([...this.leftOut, ...[...this.rows.keys()].slice(count)])) !==
        undefined;
    let [passes, fails] = [0, this.rows.length];
    if (await failsUpTo(passes)) return undefined;
    while (fails - passes > 1) {
      const middle = (passes + fails) >> 1;
      if (await failsUpTo(middle)) fails = middle;
      else passes = middle;
    }
    return passes;
  }
}

/** Starts the driver, and asks for its facts and then for whether each of that many operations is offered. */
function describe(build: DriverBuild, rows: number, timeScale: number): number[] {
  using driver = new Driver(build, timeScale);
  try {
    return Array.from({ length: FACTS.length + rows }, (_, index) => driver.ask("fact", index));
  } catch (error) {
    if (!(error instanceof ProgramEnded)) throw error;
    throw new LoadError(`a program that includes it does not start: ${error.message}`);
  }
}

/** Throws {@linkcode LoadError} if the class cannot be checked in this form. */
export async function buildDriver(
  place: Workplace,
  form: Form,
  timeScale: number,
  first?: Promise<DriverBuild>,
): Promise<DriverBuild> {
  const binary = await Deno.makeTempFile({ dir: place.folder, prefix: "driver-" });
  const builder = new DriverBuilder(place, form, binary);
  await builder.build(first);
  const build: DriverBuild = {
    header: place.header,
    form,
    binary,
    confinement: place.confinement,
    operations: {},
    broken: builder.broken,
    errors: builder.errors,
    seeds: { literals: [], numbers: [], samples: [] },
    declared: NO_MEMBERS,
    texts: [],
    copying: "none",
    threadSafe: false,
    throws: "nothing",
    command: place.reproCommand(ADDRESS),
  };
  const compiled = builder.without(builder.leftOut);
  const [baseIsTemplate, threadSafe, exceptions, ...offered] = describe(
    build,
    compiled.length,
    timeScale,
  );
  const operations = Object.fromEntries(
    compiled.filter((_, at) => offered[at]).map((each) => [each.name, each]),
  );
  const isGiven = form.make !== undefined || form.arguments !== undefined;
  const missing = [...formOf(build).required, ...isGiven ? [ADOPT] : []].find((name) =>
    !operations[name]
  );
  if (missing) {
    throw builder.adoptErrors
      ? builder.unusable(missing, builder.adoptErrors)
      : new LoadError(formOf(build).advice(form, missing, false));
  }
  if (form.weak && !operations["lock()"] && builder.broken.length === 0) {
    throw new LoadError(
      `${
        form.weak.slice(2)
      } must be constructible from a pointer that can be copied, and have a lock() that returns one`,
    );
  }
  return {
    ...build,
    form: baseIsTemplate ? { ...form, base: `${form.base}<T>` } : form,
    operations,
    threadSafe: !!threadSafe,
    throws: exceptions ? place.header.definesNew ? "constructors" : "all" : "nothing",
  };
}

/** Builds the driver for one form of a class, leaving out the statements that turn out not to compile. */
import { join } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { LoadError } from "../../validate.ts";
import { type DriverBuild, SANITIZER_OPTIONS } from "../driver/driver.ts";
import { causeIn } from "../driver/sanitizer_report.ts";
import { rowsNamedIn, statementsSource } from "../driver/source.ts";
import { statementsFor } from "../statements/mod.ts";
import type { StatementType } from "../statements/statement.ts";
import { argumentsFor, compile, type Compiler, firstErrors } from "./compiler.ts";
import { requireHeader, requireToolchain, withErrors } from "./diagnose.ts";
import type { Form } from "./forms.ts";
import { flagsFor, type Header } from "./header.ts";

const SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
export const DEBUG = ["-O0", "-g1", "-gdwarf-4", "-fno-omit-frame-pointer"];

/** An undefined symbol that no library could have: a member of a template, for one of our types. */
const UNDEFINED_MEMBER = /undefined (reference|symbol).*ownbench_harness::/;

/** What the builds of one header share. */
export interface Workplace {
  compiler: Compiler;
  header: Header;
  /** It has the sources of driver/ in it. */
  folder: string;
}

/** Compiles a source of ours that does not include the header, and gives the object file. */
export async function compileOwn({ compiler, folder }: Workplace, name: string): Promise<string> {
  const output = join(folder, `${name}.o`);
  const flags = compiler.flags.filter((flag) =>
    /^-(m|stdlib=|f(PI[CE]|pi[ce]|pack-struct)|-sysroot=)/.test(flag)
  );
  const { ok, stderr } = await compile({ ...compiler, flags }, ["-c", "-fno-omit-frame-pointer"], [
    join(folder, `${name}.cpp`),
    "-o",
    output,
  ]);
  if (ok) return output;
  throw withErrors("ownbench's driver cannot be built with this compiler", stderr);
}

/** The command that builds a stand-alone `repro.cpp`. */
export function reproCommand({ compiler, header }: Workplace, flags: string[]): string[] {
  return [
    compiler.command[0]!,
    ...argumentsFor(compiler, ["-g", ...flags], ["repro.cpp", "-o", "repro", ...header.libraries]),
  ];
}

class DriverBuilder {
  readonly broken: DriverBuild["broken"] = [];
  readonly leftOut = new Set<number>();
  /** Set if the header has an `operator new` of its own. */
  keepsNew = false;
  /** Why the first way to make one did not compile. Another may. */
  adoptErrors: string | undefined;
  readonly rows: readonly StatementType[];
  #diagnosed = false;

  constructor(
    readonly place: Workplace,
    readonly form: Form,
    readonly binary: string,
    readonly runtime: Promise<string>,
  ) {
    this.rows = statementsFor(form);
  }

  async build(): Promise<void> {
    for (let failed; (failed = await this.#errors(this.leftOut)) !== undefined;) {
      if (!this.#adaptTo(failed)) await this.#leaveOutCause(failed);
    }
  }

  /** Why the class cannot be checked, if its first statements do not compile. */
  unusable(errors: string): LoadError {
    const { name, type, base } = this.form;
    if (name === "class") return withErrors(`${type} cannot be made and destroyed`, errors);
    const needs = name === "observer"
      ? "an observer needs --base"
      : "an intrusive pointer needs --base, and an observer --observer too";
    const hint = base ? "" : ` (${needs})`;
    return withErrors(`${type.slice(2)} does not compile for a plain class T${hint}`, errors);
  }

  /** What the compiler says, if it fails. */
  async #errors(leftOut: ReadonlySet<number>): Promise<string | undefined> {
    const { place: { compiler, header }, binary } = this;
    await Deno.writeTextFile(
      `${binary}.cpp`,
      statementsSource(header, this.form, leftOut, this.keepsNew),
    );
    // The check of virtual calls would get in ahead of AddressSanitizer, and say less.
    const flags = [...SANITIZERS, ...DEBUG, "-fno-sanitize=vptr"];
    const compiled = await compile(compiler, ["-c", ...flags, ...flagsFor(header)], [
      `${binary}.cpp`,
      "-o",
      `${binary}.o`,
    ]);
    if (!compiled.ok) return compiled.stderr;
    const linked = await compile(compiler, flags, [
      `${binary}.o`,
      await this.runtime,
      "-o",
      binary,
      ...header.libraries,
    ]);
    return linked.ok ? undefined : linked.stderr;
  }

  /** Gives the class what the errors ask for, if we have it. */
  #adaptTo(errors: string): boolean {
    const { form, place: { header } } = this;
    const said = firstErrors(errors, 10).join("\n");
    if (!this.keepsNew && /redefinition of .*operator new/.test(said)) this.keepsNew = true;
    else if (
      !form.base && form.name !== "class" &&
      /\b(intrusive_ptr_(add_ref|release)|AddRef|Release)\b/.test(said)
    ) form.base = "Counted";
    else if (
      form.clones &&
      /(overrid|return type).*\b[cC]lone\b|\b[cC]lone\b.*(overrid|return type)/.test(said)
    ) form.clones = false;
    else if (/undefined.* .?__atomic_/.test(said) && !header.libraries.includes("-latomic")) {
      header.libraries.push("-latomic");
    } else return false;
    return true;
  }

  async #leaveOutCause(errors: string): Promise<void> {
    const { place: { compiler, header, folder }, rows } = this;
    const named = rowsNamedIn(errors).filter((row) => !this.leftOut.has(row));
    const isUndefined = /undefined (reference|symbol)/.test(errors);
    if (isUndefined && !UNDEFINED_MEMBER.test(errors) && !/__[a-z]*san_/.test(errors)) {
      throw withErrors("it does not link; name its libraries in LDFLAGS", errors);
    }
    if (!this.#diagnosed && !(named.length > 0 && rows[named[0]!]!.optional)) {
      this.#diagnosed = true;
      if (named.length === 0) await requireToolchain(compiler, "address,undefined", folder);
      await requireHeader(compiler, header, this.form, folder);
    }
    // A compiler reports a broken member once, so only the first row is sure to own the first error.
    const row = named[0] ?? await this.#bisect();
    if (row === undefined) {
      throw /\bNode\b/.test(firstErrors(errors, 1)[0]!)
        ? this.unusable(errors)
        : withErrors("ownbench's driver cannot be built with this header and these flags", errors);
    }
    const { name, optional } = rows[row]!;
    if (name === "destructor" || name === "operator->") throw this.unusable(errors);
    for (const each of [row, ...named.filter((other) => rows[other]!.optional)]) {
      this.leftOut.add(each);
    }
    const error = firstErrors(errors)[0]!.replace(`${folder}/`, "");
    if (name === "adopt") this.adoptErrors ??= errors;
    else if (!optional && !this.broken.some((known) => known.error === error)) {
      this.broken.push({ row, error });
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

function lackOf(missing: string, { name, type, members }: Form): string {
  const said = type.replace(/^::/, "");
  if (missing === "destructor") return `${said} has no public destructor`;
  if (name === "class") {
    return `${said} has no default constructor, so give an expression that makes one with --make`;
  }
  if (members.includes("lock")) {
    return `${said} is a weak pointer, so name it with --weak, and its owner with --type`;
  }
  const advice = `to check it as any other class, give all its arguments, as in --type '${
    said.replace(/<.*/, "<int>")
  }' --make 'EXPRESSION'`;
  return missing === "adopt"
    ? `${said} cannot be constructed from a T*; an adapter header can define ownbench::make, or ${advice}`
    : `${said} has no operator-> and no operator[]; ${advice}`;
}

/** Throws {@linkcode LoadError} if the class cannot be checked in this form. */
export async function buildDriver(
  place: Workplace,
  planned: Form,
  runtime: Promise<string>,
): Promise<DriverBuild> {
  const form = { ...planned };
  const binary = await Deno.makeTempFile({ dir: place.folder, prefix: "driver-" });
  const builder = new DriverBuilder(place, form, binary, runtime);
  await builder.build();

  const described = (await runTool(binary, [], { env: SANITIZER_OPTIONS }))!;
  const json = described.stdout.match(/^ownbench: (\[.*)/m)?.[1];
  if (json === undefined) {
    throw new LoadError(
      `a program that includes it does not start: ${
        causeIn(described.stderr) ?? described.stderr.split("\n")[0]
      }`,
    );
  }
  const [baseIsTemplate, threadSafe, exceptions, ...offered] = JSON.parse(json);
  const rows = Object.fromEntries(
    builder.rows.flatMap(({ name }, row) => offered[row] ? [[name, { row }]] : []),
  );
  const missing = ["adopt", "destructor", ...form.name === "class" ? [] : ["operator->"]].find((
    name,
  ) => !rows[name]);
  if (missing) {
    throw builder.adoptErrors
      ? builder.unusable(builder.adoptErrors)
      : new LoadError(lackOf(missing, form));
  }
  if (form.weak && !rows["lock()"] && builder.broken.length === 0) {
    throw new LoadError(
      `${
        form.weak.slice(2)
      } must be constructible from a pointer that can be copied, and have a lock() that returns one`,
    );
  }
  if (baseIsTemplate) form.base += "<T>";
  return {
    header: place.header,
    form,
    binary,
    rows,
    broken: builder.broken,
    leftOut: [...builder.leftOut],
    copying: "none",
    threadSafe: !!threadSafe,
    throws: exceptions ? builder.keepsNew ? "constructors" : "all" : "nothing",
    command: reproCommand(place, SANITIZERS),
  };
}

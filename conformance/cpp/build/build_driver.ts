/** Builds the driver for a header, leaving out the statements that turn out not to compile. */
import { basename, join } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { argumentsFor, compile, type Compiler, firstErrors } from "./compiler.ts";
import { requireHeader, requireToolchain, withErrors } from "./diagnose.ts";
import driverHeader from "../driver/driver.h" with { type: "text" };
import { type DriverBuild, SANITIZER_OPTIONS } from "../driver/driver.ts";
import { driverSource, rowsNamedIn } from "../driver/source.ts";
import { buildFolder, flagsFor, type Header, namesOf } from "./header.ts";
import { STATEMENTS } from "../statements.ts";
import { THREAD_FILES } from "../threads/source.ts";
import { LoadError } from "../../validate.ts";
import { HEADER_ENDING } from "../options.ts";

const SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
/** The check of virtual calls would get in ahead of AddressSanitizer, and say less. */
const DEBUG = ["-O0", "-g1", "-gdwarf-4", "-fno-omit-frame-pointer", "-fno-sanitize=vptr"];

const REQUIRED: Record<string, string> = {
  "adopt": "cannot be constructed from a T*; an adapter header can define ownbench::make",
  "destructor": "has no public destructor",
  "operator->": "has no operator->",
};
const isRequired = (row: number): boolean => STATEMENTS[row]!.name in REQUIRED;

/** An undefined symbol that no library could have: a member of a template, for one of our types. */
const UNDEFINED_MEMBER = /undefined (reference|symbol).*ownbench_harness::/;

class DriverBuilder {
  readonly broken: DriverBuild["broken"] = [];
  readonly #leftOut = new Set<number>();
  readonly #flags: string[];

  constructor(readonly compiler: Compiler, readonly header: Header, readonly folder: string) {
    this.#flags = [...SANITIZERS, ...DEBUG, ...flagsFor(header)];
  }

  async build(): Promise<void> {
    let failed = await this.#errors("link");
    if (failed === undefined) return;
    if (/redefinition of .*operator new/.test(failed)) {
      this.#flags.push("-DOWNBENCH_KEEP_NEW");
      return await this.build();
    }
    if (rowsNamedIn(failed).length === 0) {
      await requireToolchain(this.compiler, "address,undefined", this.folder);
    }
    await requireHeader(this.compiler, this.header, this.folder);
    for (
      ;
      failed !== undefined;
      failed = await this.#errors("syntax") ?? await this.#errors("link")
    ) {
      if (/undefined (reference|symbol)/.test(failed) && !UNDEFINED_MEMBER.test(failed)) {
        throw withErrors("it does not link; name its libraries in LDFLAGS", failed);
      }
      await this.#leaveOutCause(failed);
    }
  }

  /** What the compiler says, if it fails. */
  async #errors(
    mode: "syntax" | "link",
    leftOut: ReadonlySet<number> = this.#leftOut,
  ): Promise<string | undefined> {
    const source = join(this.folder, "driver.cpp");
    await Deno.writeTextFile(source, driverSource(leftOut));
    const { ok, stderr } = mode === "syntax"
      ? await compile(this.compiler, [...this.#flags, "-fsyntax-only"], [source])
      : await compile(this.compiler, this.#flags, [
        source,
        "-o",
        join(this.folder, "driver"),
        ...this.header.libraries ?? [],
      ]);
    return ok ? undefined : stderr;
  }

  async #leaveOutCause(errors: string): Promise<void> {
    const named = rowsNamedIn(errors).filter((row) => !this.#leftOut.has(row));
    // A compiler reports a broken member once, so only the first row is sure to own the first error.
    const row = named[0] ?? await this.#bisect();
    if (row === undefined || isRequired(row)) {
      const hint = this.header.base ? "" : " (an intrusive pointer needs --base)";
      throw withErrors(
        `${namesOf(this.header).type.slice(2)}<T> does not compile for a plain class T${hint}`,
        errors,
      );
    }
    this.#leftOut.add(row);
    const error = firstErrors(errors)[0]!.replace(`${this.folder}/`, "");
    if (!STATEMENTS[row]!.optional && !this.broken.some((known) => known.error === error)) {
      this.broken.push({ row, error });
    }
  }

  /** The first row with which the build fails, if it succeeds with none. */
  async #bisect(): Promise<number | undefined> {
    const failsUpTo = async (count: number): Promise<boolean> => {
      const later = [...STATEMENTS.keys()].slice(count);
      return await this.#errors("link", new Set([...this.#leftOut, ...later])) !== undefined;
    };
    let [passes, fails] = [
      STATEMENTS.findLastIndex((_, row) => isRequired(row)) + 1,
      STATEMENTS.length,
    ];
    if (await failsUpTo(passes)) return undefined;
    while (fails - passes > 1) {
      const middle = (passes + fails) >> 1;
      if (await failsUpTo(middle)) fails = middle;
      else passes = middle;
    }
    return passes;
  }
}

async function buildThreads(
  compiler: Compiler,
  header: Header,
  folder: string,
  locks: boolean,
): Promise<void> {
  const flags = [
    "-fsanitize=thread",
    ...DEBUG.slice(0, -1),
    ...flagsFor(header),
    `-DOWNBENCH_LOCKS=${Number(locks)}`,
  ];
  const files = [
    join(folder, "threads.cpp"),
    "-o",
    join(folder, "threads"),
    `@${join(folder, "wrap.txt")}`,
    ...header.libraries ?? [],
  ];
  const { ok, stderr } = await compile(compiler, flags, files);
  if (ok) return;
  await requireToolchain(compiler, "thread", folder);
  throw withErrors("it does not build with ThreadSanitizer", stderr);
}

/** Throws {@linkcode LoadError} if the header cannot be checked at all. */
export async function buildDriver(
  compiler: Compiler,
  header: Header,
  scratch: string,
): Promise<DriverBuild> {
  const folder = await buildFolder(scratch, { "driver.h": driverHeader, ...THREAD_FILES });
  const builder = new DriverBuilder(compiler, header, folder);
  await builder.build();

  const signal = AbortSignal.timeout(20_000);
  const described =
    (await runTool(join(folder, "driver"), [], { env: SANITIZER_OPTIONS, signal }))!;
  const json = described.stdout.match(/^\{"base".*/m)?.[0];
  if (json === undefined) {
    throw withErrors("a program that includes it does not start", described.stderr);
  }
  const { base, hasWeak, threadSafe, offered } = JSON.parse(json);
  const rows = [...STATEMENTS.keys()].filter((row) => offered[row]);
  const has = (name: string): boolean => rows.some((row) => STATEMENTS[row]!.name === name);
  const names = namesOf(header);
  for (const [name, lack] of Object.entries(REQUIRED)) {
    if (!has(name)) throw new LoadError(`${names.type.slice(2)}<T> ${lack}`);
  }
  if (hasWeak && !has("lock()") && builder.broken.length === 0) {
    throw new LoadError(
      `${
        names.weak.slice(2)
      }<T> must be constructible from a pointer that can be copied, and have a lock() that returns one`,
    );
  }
  const threads = !!threadSafe && has("copy constructor");
  if (threads) await buildThreads(compiler, header, folder, has("lock()") && has("operator bool"));

  const command = (flags: string[]): string[] => [
    compiler.command[0]!,
    ...argumentsFor(compiler, ["-g", ...flags], [
      "repro.cpp",
      "-o",
      "repro",
      ...header.libraries ?? [],
    ]),
  ];
  const commands = { memory: command(SANITIZERS), threads: command(["-fsanitize=thread"]) };
  return {
    name: basename(header.path).replace(HEADER_ENDING, ""),
    folder,
    header: header.path,
    names,
    base,
    rows,
    threads,
    broken: builder.broken,
    commands,
  };
}

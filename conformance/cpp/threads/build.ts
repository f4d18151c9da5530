/** Builds the explorer: the statements of a driver under ThreadSanitizer, with the scheduler. */
import { join } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { LoadError } from "../../validate.ts";
import { compileOwn, DEBUG, reproCommand, type Workplace } from "../build/build_driver.ts";
import { compile } from "../build/compiler.ts";
import type { Declarations } from "../build/declarations.ts";
import { requireToolchain, withErrors } from "../build/diagnose.ts";
import { flagsFor } from "../build/header.ts";
import type { DriverBuild } from "../driver/driver.ts";
import { statementsSource } from "../driver/source.ts";
import type { HeaderOptions } from "../options.ts";
import { statementsFor } from "../statements/mod.ts";
import explorer from "./explorer.cpp" with { type: "text" };
import scheduler from "./scheduler.h" with { type: "text" };
import { wrapFlags, wrappersFor, wrappersSource } from "./wrappers.ts";

export interface ExplorerBuild {
  binary: string;
  /** The words that start it. */
  launch: string[];
  /** Why threads cannot be checked here, if they cannot. */
  unfit?: string;
  /** Whether the header synchronises in inline assembly, which neither we nor the sanitizer see. */
  hasAssembly: boolean;
  preemptions: number;
  /** The most schedules for each rule. */
  schedules: number;
  /** One schedule to replay. */
  schedule?: string;
  /** Whether the user asked for a longer search, and so is told how it goes. */
  showsProgress: boolean;
  /** How to build a stand-alone `repro.cpp`. */
  command: string[];
}

const DEFAULT = { preemptions: 2, schedules: 50_000 };
const ASSEMBLY =
  /\b(asm|__asm|__asm__)\b[^;"]*"[^)]*\b(lock\b|xchg|cmpxchg|xadd|lda?xr|ldrex|ldadd|casa?l?\b|swp)/;

async function link(place: Workplace, driver: DriverBuild, binary: string): Promise<void> {
  const { compiler, header, folder } = place;
  const wrappers = wrappersFor(header.libraries);
  const source = wrappersSource(
    wrappers,
    (wrapper, where) => `ownbench_harness::step(${wrappers.indexOf(wrapper)}, ${where})`,
  );
  const files = {
    "explorer.cpp": explorer,
    "scheduler.h": scheduler,
    "wrappers.h":
      `${source}\nvoid ownbench_harness::forgetFences() { afterReleaseFence = false, reads = 0; }\n`,
    "wrap.txt": wrapFlags(wrappers).join("\n"),
    "threads.cpp": statementsSource(
      header,
      driver.form,
      new Set(driver.leftOut.concat(
        statementsFor(driver.form).flatMap(({ code }, row) =>
          /ThroughVector|ThroughContainers|Aligned/.test(code) ? row : []
        ),
      )),
      true,
    ),
  };
  for (const [name, text] of Object.entries(files)) {
    await Deno.writeTextFile(join(folder, name), text);
  }
  const flags = ["-fsanitize=thread", ...DEBUG];
  const [own, compiled] = await Promise.all([
    compileOwn(place, "explorer"),
    compile(compiler, ["-c", ...flags, ...flagsFor(header)], [
      join(folder, "threads.cpp"),
      "-o",
      `${binary}-rows.o`,
    ]),
  ]);
  const { ok, stderr } = compiled.ok
    ? await compile(compiler, flags, [
      `${binary}-rows.o`,
      own,
      "-o",
      binary,
      `@${join(folder, "wrap.txt")}`,
      ...header.libraries,
    ])
    : compiled;
  if (ok) return;
  await requireToolchain(compiler, "thread", folder);
  throw withErrors("it does not build with ThreadSanitizer", stderr);
}

/** ThreadSanitizer refuses some layouts of memory. It often starts once addresses are not random. */
async function launchOf(binary: string): Promise<string[]> {
  let said = "";
  for (const launch of [["setarch", "-R", binary], [binary]]) {
    const ran = await runTool(launch[0]!, [...launch.slice(1), "/dev/null", "stress", "0"], {
      signal: AbortSignal.timeout(20_000),
    });
    if (ran?.stdout.includes('"end":"passed"')) return launch;
    said = ran?.stderr.split("\n").find((line) => /Sanitizer/.test(line)) ??
      ran?.stderr.split("\n")[0] ?? "";
  }
  throw new LoadError(`ThreadSanitizer does not start here${said && `: ${said}`}`);
}

export async function buildExplorer(
  place: Workplace,
  driver: DriverBuild,
  { ownText }: Declarations,
  { preemptions, schedules, schedule }: HeaderOptions,
): Promise<ExplorerBuild> {
  const binary = join(place.folder, "explorer");
  const build: ExplorerBuild = {
    binary,
    launch: [],
    hasAssembly: ASSEMBLY.test(ownText),
    preemptions: Number(preemptions ?? DEFAULT.preemptions),
    // One who names a bound wants all of it searched.
    schedules: Number(
      schedules ?? (preemptions === undefined ? DEFAULT.schedules : Number.MAX_SAFE_INTEGER),
    ),
    schedule,
    showsProgress: (preemptions ?? schedules) !== undefined,
    command: reproCommand(place, ["-fsanitize=thread"]),
  };
  try {
    await link(place, driver, binary);
    return { ...build, launch: await launchOf(binary) };
  } catch (error) {
    if (!(error instanceof LoadError)) throw error;
    return { ...build, unfit: error.message.replace(/\n\s*/g, " ") };
  }
}

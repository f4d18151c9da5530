/** Builds the explorer: the operations of a driver under ThreadSanitizer, with the scheduler. */
import { join } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { LoadError } from "../../loading/load_error.ts";
import { withErrors } from "../build/compiler.ts";
import { requireToolchain } from "../build/diagnose.ts";
import type { ReproCommand } from "../build/header.ts";
import { THREAD, type Workplace } from "../build/workplace.ts";
import type { DriverBuild } from "../driver/build.ts";
import { Launch, type Launchable } from "../confinement/launch.ts";
import { deadlineFor } from "../limits.ts";
import { driverSource } from "../source/driver.ts";
import type { HeaderOptions } from "../options.ts";
import type { Declarations } from "../read/declarations.ts";
import explorer from "./explorer.cpp" with { type: "text" };
import scheduler from "./scheduler.h" with { type: "text" };
import { wrapFlags, wrappersFor, wrappersSource } from "./wrappers.ts";

export interface ExplorerBuild extends Launchable {
  /** A command prefix, such as `setarch -R`, for running the explorer or a stand-alone program. */
  prefix: string[];
  /** Why threads cannot be checked here, if they cannot. */
  unfit?: string;
  /** Whether the header synchronises in inline assembly, which neither we nor the sanitizer see. */
  hasAssembly: boolean;
  preemptions: number;
  /** The maximum number of schedules to try for each rule. */
  schedules: number;
  /** One schedule to replay. */
  schedule?: string;
  /** Whether to print progress. This is on if the user gave `--preemptions` or `--schedules`. */
  showsProgress: boolean;
  /** How to build a stand-alone `repro.cpp`. */
  command: ReproCommand;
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
  };
  for (const [name, text] of Object.entries(files)) {
    await Deno.writeTextFile(join(folder, name), text);
  }
  // The driver has already found which operations the class offers, so do not probe again. Leave
  // out the ones that thread programs never use, because some are slow to compile.
  const operations = Object.values(driver.operations)
    .filter(({ effect, onlyFor, parameters }) =>
      effect && onlyFor !== "one thread" && (parameters.length > 0 || effect !== "none")
    )
    .map((each) => ({ ...each, offer: {} }));
  const generated = driverSource(header, driver.form, operations, false);
  const [compiled] = await Promise.all([
    place.compile(generated, THREAD, binary),
    place.own("explorer"),
  ]);
  const { ok, stderr } = compiled.ok
    ? await place.link(binary, [`@${join(folder, "wrap.txt")}`], "explorer", THREAD)
    : compiled;
  if (ok) return;
  await requireToolchain(compiler, "thread");
  throw withErrors("it does not build with ThreadSanitizer", stderr);
}

/**
 * Finds a command prefix under which the explorer starts. ThreadSanitizer aborts on some memory
 * layouts, and turning off address randomisation with `setarch -R` often avoids them.
 */
async function prefixFor(build: ExplorerBuild, timeScale: number): Promise<string[]> {
  let said = "";
  for (const prefix of [["setarch", "-R"], []]) {
    const launch = new Launch(build, timeScale);
    const { command, args, ...options } = launch.command(["/dev/null", "stress", "0"], {
      prefix,
      deadlineMs: deadlineFor(timeScale),
    });
    const ran = await runTool(command, args, options);
    if (ran?.stdout.includes('"end":"passed"')) return prefix;
    const lines = `${ran?.stderr ?? ""}${launch.log()}`.split("\n");
    said = lines.find((line) => /Sanitizer/.test(line)) ?? lines[0]!;
  }
  throw new LoadError(`ThreadSanitizer does not start here${said && `: ${said}`}`);
}

export async function buildExplorer(
  place: Workplace,
  driver: DriverBuild,
  all: Declarations,
  { preemptions, schedules, schedule }: HeaderOptions,
  timeScale: number,
): Promise<ExplorerBuild> {
  const binary = join(place.folder, "threads");
  const build: ExplorerBuild = {
    binary,
    confinement: driver.confinement,
    prefix: [],
    hasAssembly: all.mentions(ASSEMBLY, all.outsideStandard),
    preemptions: Number(preemptions ?? DEFAULT.preemptions),
    // A user who gives --preemptions wants every schedule up to that bound.
    schedules: Number(
      schedules ?? (preemptions === undefined ? DEFAULT.schedules : Number.MAX_SAFE_INTEGER),
    ),
    schedule,
    showsProgress: (preemptions ?? schedules) !== undefined,
    command: place.reproCommand(THREAD),
  };
  try {
    await link(place, driver, binary);
    return {
      ...build,
      command: place.reproCommand(THREAD),
      prefix: await prefixFor(build, timeScale),
    };
  } catch (error) {
    if (!(error instanceof LoadError)) throw error;
    return { ...build, unfit: error.message.replace(/\n\s*/g, " ") };
  }
}

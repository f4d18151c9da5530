import { type Command, Crash, Sandbox } from "../../sandbox/sandbox.ts";
import type { TimedImplementation, TimingWorker } from "../timed_implementation.ts";
import type { NativeProgram, TimedProgram } from "../../conformance/kinds/kind.ts";
import { LoadError } from "../../conformance/loading/load_error.ts";
import { inParallel } from "../../sandbox/children.ts";
import type { Workload } from "../workload.ts";
import { isNamedIn } from "../workloads/ids.ts";

/** What came of building native programs. */
export interface NativeBuild {
  implementations: TimedImplementation[];
  skipped: { implementation: string; reason: string }[];
  /** The version of each toolchain that was used. */
  versions: Record<string, string>;
}

/** A native program that speaks the child's side of sandbox/protocol.ts. */
export function nativeWorker(
  command: Command,
  interference?: NativeProgram["interference"],
): TimingWorker {
  const sandbox = new Sandbox({ ...command, memoryMb: 0, watchdog: false });
  // A crash as "slow" leaves the implementation undecided, and with no time.
  const requireUndisturbed = (): void => {
    const reason = interference?.();
    if (reason) throw new Crash(`was not timed, because ${reason}`, "slow");
  };
  return {
    get pid(): number {
      return sandbox.pid;
    },
    async ask<T>(call: string, argument: object): Promise<T> {
      const answer = await sandbox.ask<T>(call, argument, { stallMs: 0 }).catch((error) => {
        if (error instanceof Crash) requireUndisturbed();
        throw error;
      });
      if (call !== "sample") requireUndisturbed();
      return answer;
    },
    [Symbol.asyncDispose]: () => sandbox[Symbol.asyncDispose](),
  };
}

/** Runs a workload briefly, with no timing. If it goes wrong, it will again when it is timed. */
async function rehearse(command: Command): Promise<void> {
  await using worker = nativeWorker(command);
  await worker.ask("prepare", { warmUpMs: 0 }).catch((error) => {
    if (!(error instanceof Crash)) throw error;
  });
}

/** How long one request may take before it counts as a hang. */
const HANG_SECONDS = 20;

/** Builds each of the programs that can run one of `wanted`. */
export function buildPrograms(
  programs: readonly TimedProgram[],
  wanted: readonly Workload[],
  timeScale: number,
): Promise<NativeBuild[]> {
  return inParallel(programs, async ({ profile, role, timedOn, build }): Promise<NativeBuild> => {
    const nothing = { implementations: [], skipped: [], versions: {} };
    const workloads = wanted.filter((each) => isNamedIn(timedOn, each)).map(({ id }) => id);
    if (workloads.length === 0) return nothing;
    try {
      const { command, interference, toolchain } = await build();
      const seconds = String(Math.ceil(HANG_SECONDS * timeScale));
      for (const id of role === "plug-in" ? workloads : workloads.slice(0, 1)) {
        await rehearse(command([id, seconds], false));
      }
      const startWorker = ({ id }: Workload): TimingWorker =>
        nativeWorker(command([id, seconds], true), interference);
      return {
        ...nothing,
        implementations: [{ profile, role, workloads, startWorker }],
        versions: { [profile.runtime]: toolchain },
      };
    } catch (error) {
      if (!(error instanceof LoadError)) throw error;
      return { ...nothing, skipped: [{ implementation: profile.name, reason: error.message }] };
    }
  });
}

import { Sandbox } from "../../sandbox/sandbox.ts";
import type { TimedImplementation, TimingWorker } from "../timed_implementation.ts";
import type { TimedProgram } from "../../conformance/kind.ts";
import { LoadError } from "../../conformance/load_error.ts";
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
  command: string,
  args: string[],
  env?: Record<string, string>,
): TimingWorker {
  const sandbox = new Sandbox({ command, args, env, memoryMb: 0, watchdog: false });
  return {
    pid: sandbox.pid,
    ask: (call, argument) => sandbox.ask(call, argument, { stallMs: 0 }),
    [Symbol.asyncDispose]: () => sandbox[Symbol.asyncDispose](),
  };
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
      const { binary, toolchain } = await build();
      const seconds = String(Math.ceil(HANG_SECONDS * timeScale));
      const startWorker = ({ id }: Workload): TimingWorker => nativeWorker(binary, [id, seconds]);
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

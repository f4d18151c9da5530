import { Sandbox } from "../../sandbox/sandbox.ts";
import type { TimedImplementation, TimingWorker } from "../timed_implementation.ts";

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

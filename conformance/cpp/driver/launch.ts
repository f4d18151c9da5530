/** How to start a program that is linked with supervisor.cpp, and how to read what it wrote. */
import { dirname, join } from "node:path";

/** Leaks are found by counting bytes, and addresses are looked up only for a failure that is shown. */
const SANITIZER_OPTIONS = {
  ASAN_OPTIONS:
    "detect_leaks=0:symbolize=0:handle_abort=1:handle_sigill=1:print_legend=0:quarantine_size_mb=32:malloc_context_size=16",
  UBSAN_OPTIONS: "print_stacktrace=1:symbolize=0",
  TSAN_OPTIONS: "halt_on_error=1:symbolize=0:handle_abort=1:detect_deadlocks=0:atexit_sleep_ms=0",
};

/** What a program may spend with no progress, unless it is given a limit for each statement. */
const PATIENCE_MS = 4000;

export const NEVER_RETURNED =
  "it never returned (an endless loop, or a deadlock? If it is only slow, raise --time-scale)";

/** A folder for one running program, beside its binary. */
export class Launch {
  readonly folder: string;
  readonly options: Deno.CommandOptions;

  constructor({ binary, cwd }: { binary: string; cwd: string }, timeScale: number) {
    this.folder = Deno.makeTempDirSync({ dir: dirname(binary) });
    const patience = Math.ceil(Math.max(1000, PATIENCE_MS * timeScale));
    const env = {
      ...SANITIZER_OPTIONS,
      OWNBENCH_FOLDER: this.folder,
      OWNBENCH_PATIENCE: `${patience}`,
    };
    this.options = { cwd, env, stdin: "null", stdout: "null", stderr: "null" };
    this.clearLog();
  }

  clearLog(): void {
    Deno.writeFileSync(join(this.folder, "log"), new Uint8Array());
  }

  /** The end of what the program wrote. A class that prints may have written a great deal. */
  log(): string {
    using file = Deno.openSync(join(this.folder, "log"));
    file.seekSync(Math.max(0, file.statSync().size - 100_000), Deno.SeekMode.Start);
    const bytes = new Uint8Array(100_000);
    return new TextDecoder().decode(bytes.subarray(0, file.readSync(bytes) ?? 0));
  }
}

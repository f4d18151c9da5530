/** The one way to start a program that has the user's C++ in it. launcher.cpp says how it is confined. */
import { dirname, join } from "node:path";

/** These overrule the user's environment, and any defaults that their code gives a sanitizer. */
const ALWAYS =
  "exitcode=1:halt_on_error=1:abort_on_error=0:log_path=stderr:color=never:symbolize=0";
/** Leaks are found by counting bytes, and addresses are looked up only for a failure that is shown. */
const ENVIRONMENT = {
  ASAN_OPTIONS:
    `${ALWAYS}:detect_leaks=0:alloc_dealloc_mismatch=1:new_delete_type_mismatch=1:poison_heap=1:handle_abort=1:handle_sigill=1:print_legend=0:quarantine_size_mb=32:malloc_context_size=32`,
  LSAN_OPTIONS: "",
  UBSAN_OPTIONS: `${ALWAYS}:print_stacktrace=1`,
  TSAN_OPTIONS: `${ALWAYS}:report_bugs=1:handle_abort=1:detect_deadlocks=0:atexit_sleep_ms=0`,
  // A preloaded library would run before the launcher has confined anything, and in place of the sanitizer's malloc.
  LD_PRELOAD: "",
  LD_AUDIT: "",
};

/** What a program may spend with no progress, unless it is given a limit for each call. */
const PATIENCE_MS = 4000;

export const NEVER_RETURNED =
  "it never returned (an endless loop, or a deadlock? If it is only slow, raise --time-scale)";

/** How the programs of one class are confined. */
export interface Confinement {
  launcher: string;
  /** The user's folder, in a copy of which they run. */
  cwd: string;
  /** The `--allow-*` flags that the user gave. */
  grants: readonly string[];
  /** The file in which the launcher says what happened. */
  record: string;
}

export interface Launchable {
  binary: string;
  confinement: Confinement;
}

/** A folder for a program to run in, beside its binary. */
export class Launch {
  readonly folder: string;

  constructor(readonly program: Launchable, readonly timeScale: number = 1) {
    this.folder = Deno.makeTempDirSync({ dir: dirname(program.binary) });
    this.clearLog();
  }

  /**
   * The command that runs the program with `args`. `prefix` is a command that starts another, such
   * as `setarch -R`. A program that `isTimed` keeps its own standard error, and is not slowed down.
   */
  command(
    args: readonly string[] = [],
    { prefix = [], deadlineMs, isTimed }: {
      prefix?: readonly string[];
      deadlineMs?: number;
      isTimed?: boolean;
    } = {},
  ): { command: string; args: string[]; cwd: string; env: Record<string, string> } {
    const { binary, confinement: { launcher, cwd, grants, record } } = this.program;
    const [command, ...words] = [
      ...[...prefix, launcher, this.folder, record],
      // The kernel cannot narrow a grant to some hosts or programs, so the launcher ignores such a grant.
      ...grants.flatMap((grant) =>
        grant.match(/^--allow-write=(.*)/s)?.[1]?.split(",").map((path) =>
          `--allow-write=${path}`
        ) ?? grant
      ),
      ...deadlineMs ? [`--deadline=${Math.ceil(deadlineMs)}`] : [],
      ...isTimed ? ["--timed"] : [],
      ...["--", binary, ...args],
    ];
    const patience = Math.ceil(Math.max(1000, PATIENCE_MS * this.timeScale));
    const env = { ...ENVIRONMENT, OWNBENCH_PATIENCE: `${patience}` };
    return { command: command!, args: words, cwd, env };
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

/** How to start a program that is linked with supervisor.cpp, and how to read what it wrote. */
import { readdirSync } from "node:fs";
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

export interface Launchable {
  binary: string;
  /** The user's folder. */
  cwd: string;
  /** Set if the program is to be confined: the `--allow-*` flags that the user gave. */
  confinedWith?: readonly string[];
}

/** Whether the user has allowed all that confinement would prevent. */
export const allowsAll = (grants: readonly string[]): boolean =>
  ["write", "net", "run"].every((what) => grants.includes(`--allow-${what}`));

/** So many links take a moment to make. */
const MOST_LINKS = 5000;

/** A confined program runs in a folder of links to what is in the user's, so that it can read by relative paths and write new files. */
function confinement(
  folder: string,
  { cwd, confinedWith: grants }: Launchable,
): { cwd: string; env?: object } {
  if (!grants || allowsAll(grants)) return { cwd };
  const work = join(folder, "work");
  Deno.mkdirSync(work);
  for (const name of readdirSync(cwd).slice(0, MOST_LINKS)) {
    if (!name.startsWith("repro-")) Deno.symlinkSync(join(cwd, name), join(work, name));
  }
  const paths = grants.flatMap((grant) =>
    grant.match(/^--allow-write=(.*)/s)?.[1]?.split(",") ?? []
  );
  // The kernel cannot narrow a grant to some hosts or programs, so only a whole grant counts.
  const may = grants.filter((grant) => !grant.includes("=")).join();
  const writes = [work, "/dev/null", "/dev/zero", ...paths].map((path) => `${path}\n`).join("");
  return {
    cwd: work,
    env: { OWNBENCH_WRITES: writes, OWNBENCH_MAY: may, TMPDIR: work, HOME: work },
  };
}

/** A folder for one running program, beside its binary. */
export class Launch {
  readonly folder: string;
  readonly options: Deno.CommandOptions;

  constructor(program: Launchable, timeScale: number) {
    this.folder = Deno.makeTempDirSync({ dir: dirname(program.binary) });
    const { cwd, env: confining } = confinement(this.folder, program);
    const patience = Math.ceil(Math.max(1000, PATIENCE_MS * timeScale));
    const env = {
      ...SANITIZER_OPTIONS,
      ...confining,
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

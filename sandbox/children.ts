const running = new Set<Deno.ChildProcess>();
/** The children that lead a process group, such as a compiler that starts others. */
const leaders = new WeakSet<Deno.ChildProcess>();
let stopped = false;

/** The user asked the run to stop. */
export class Interrupted extends Error {}

export function kill(child: Deno.ChildProcess): void {
  try {
    if (leaders.has(child)) Deno.kill(-child.pid, "SIGKILL");
    else child.kill("SIGKILL");
  } catch {
    // It has already ended.
  }
}

/** Starts a process that {@linkcode stopChildren} can find. */
export function spawn(command: string, options: Deno.CommandOptions): Deno.ChildProcess {
  throwIfStopped();
  const child = new Deno.Command(command, { stdout: "piped", stderr: "piped", ...options }).spawn();
  running.add(child);
  if (options.detached) leaders.add(child);
  child.status.then(() => running.delete(child));
  return child;
}

/** Ends every child and refuses new ones. Whatever waits on one gets {@linkcode Interrupted}. */
export function stopChildren(): void {
  stopped = true;
  running.forEach(kill);
}

/** Ctrl-C goes to the children too, and one of them may die before this process has heard it. */
export async function throwIfInterrupted({ signal }: Deno.CommandStatus): Promise<void> {
  if (signal === "SIGINT" && !stopped) await new Promise((resolve) => setTimeout(resolve, 200));
  throwIfStopped();
}

function throwIfStopped(): void {
  if (stopped) throw new Interrupted();
}

interface ToolOptions extends Deno.CommandOptions {
  /** The tool is killed after this long by the clock, or once it has printed this much. */
  deadlineMs?: number;
  mostBytes?: number;
}

interface ToolResult extends Pick<Deno.CommandStatus, "signal"> {
  ok: boolean;
  stdout: string;
  stderr: string;
  /** The limit for which it was killed. */
  past?: "deadline" | "size";
}

/** Runs a tool to its end. Returns `undefined` if it is not installed. */
export async function runTool(
  command: string,
  args: string[],
  { deadlineMs, mostBytes = Infinity, ...options }: ToolOptions = {},
): Promise<ToolResult | undefined> {
  let child: Deno.ChildProcess;
  try {
    child = spawn(command, { args, stdin: "null", ...options });
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
  let past: ToolResult["past"];
  const stop = (limit: ToolResult["past"]): void => (past ??= limit, kill(child));
  const timer = deadlineMs && setTimeout(() => stop("deadline"), deadlineMs);
  const textOf = async (stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<string> => {
    let text = "";
    for await (const part of stream.pipeThrough(new TextDecoderStream())) {
      if ((text += part).length > mostBytes) return stop("size"), "";
    }
    return text.trim();
  };
  const [status, stdout, stderr] = await Promise.all([
    child.status,
    textOf(child.stdout),
    textOf(child.stderr),
  ]).finally(() => clearTimeout(timer));
  await throwIfInterrupted(status);
  return { ok: status.success && !past, signal: status.signal, stdout, stderr, past };
}

/** `work` on each item, `jobs` at a time. */
export async function inParallel<T, R>(
  items: readonly T[],
  work: (item: T) => Promise<R>,
  jobs: number = 2,
): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  // All are waited for even if one fails, so that nothing still runs when the caller cleans up.
  const ends = await Promise.allSettled(Array.from({ length: jobs }, async () => {
    for (const [index, item] of queue) results[index] = await work(item);
  }));
  for (const end of ends) if (end.status === "rejected") throw end.reason;
  return results;
}

/** Lets only so many pieces of work run at once. */
export class Slots {
  #taken = 0;
  readonly #waiting: (() => void)[] = [];

  constructor(readonly count: number) {}

  async take(): Promise<Disposable> {
    if (this.#taken++ >= this.count) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    return { [Symbol.dispose]: () => (this.#taken--, this.#waiting.shift()?.()) };
  }
}

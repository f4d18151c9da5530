/** What to load: a built-in by name, or a module by URL. */
export type Target = { builtIn: string } | { url: string };

/** The first line that a child reads. It gets the token before any plug-in code has run. */
export interface Hello {
  /** Starts every reply, so that nothing a plug-in prints can pass for one. */
  token: string;
  /** The most resident memory to allow, if a watchdog is wanted. */
  watchBytes?: number;
}

export type Request =
  | { do: "load"; target: Target }
  | { do: "scenario"; id: string }
  | { do: "program"; lines: string[] }
  | { do: "prepare"; workload: string; sliceMs: number; mitata: string }
  /** Times what was prepared. */
  | { do: "measure" }
  /** Waits for what the module has left running. */
  | { do: "finish" };

/** `fatal` completes the sentence "it ...", and ends the child. */
export type Reply = { value?: unknown } | { fatal: string };

/** The argument that tells `child.ts` that it was started as a child, and not merely imported. */
export const CHILD_MARK = "--ownbench-child";

// Taken before a plug-in can replace them.
export const now: () => number = performance.now.bind(performance);
const { stringify } = JSON;
const write = Deno.stdout.writeSync.bind(Deno.stdout);
const encode = TextEncoder.prototype.encode.bind(new TextEncoder());

export function sendReply(token: string, reply: Reply): void {
  for (let bytes = encode(`${token}${stringify(reply)}\n`); bytes.length > 0;) {
    try {
      bytes = bytes.subarray(write(bytes));
    } catch (error) {
      // A plug-in that touches process.stdout can make the pipe non-blocking.
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
    }
  }
}

/** The URL of a module beside `base`: `.ts` in a checkout, `.js` in the packed package. */
export function siblingModule(base: string, name: string): string {
  return new URL(name + base.slice(base.lastIndexOf(".")), base).href;
}

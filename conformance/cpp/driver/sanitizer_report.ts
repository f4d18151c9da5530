/** Reads what a sanitizer wrote when it ended a program. */
import { existsSync } from "node:fs";
import { basename, dirname, normalize } from "node:path";

const MEANINGS: Record<string, string> = {
  "heap-use-after-free": "it used memory that had been freed",
  "double-free": "it freed memory twice",
  "bad-free": "it freed an address that was never allocated",
  "alloc-dealloc-mismatch": "it freed memory with the wrong form of delete or free",
  "new-delete-type-mismatch": "it deleted an object as another type",
  "heap-buffer-overflow": "it used memory past the end of a block",
  "stack-overflow": "it overflowed the stack",
  "SEGV": "it used a null or wild pointer",
  "data race": "two threads used the same memory with nothing to order them",
};

/** The second half of "expected X, but ...", or `undefined` if the log does not say what went wrong. */
export function causeIn(log: string): string | undefined {
  const ours = log.match(/^ownership fault: (.*)/m)?.[1];
  if (ours) return ours;
  const assertion = log.match(/Assertion [`'](.*)' failed/)?.[1];
  if (assertion) return `an assertion failed: ${assertion}`;
  const undefinedBehaviour = log.match(/runtime error: (.*)/)?.[1];
  if (undefinedBehaviour) {
    return `UndefinedBehaviorSanitizer reports: ${
      undefinedBehaviour.replaceAll("ownbench_harness::", "").replace(
        / (address )?0x\w+/g,
        " an address",
      )
    }`;
  }
  if (/^terminate called/m.test(log)) return "it called std::terminate";
  const [, tool, kind] = log.match(
    /(?:ERROR|WARNING): (\w+Sanitizer): (?:attempting )?(data race|free on|[^(\n]*mutex|[\w-]+)/,
  ) ??
    [];
  if (kind === undefined) return undefined;
  if (kind === "ABRT") return "it aborted";
  const name = kind === "free on" ? "bad-free" : kind;
  return `${MEANINGS[name] ?? "it was stopped"} (${tool}: ${name})`;
}

const places = new Map<string, string[]>();

/** Finds the `file:line` of each address, innermost first. Sanitizers can do this too, but slowly. */
export function symbolize(binary: string, addresses: readonly string[]): void {
  const unknown = [...new Set(addresses)].filter((address) => !places.has(`${binary} ${address}`));
  if (unknown.length === 0) return;
  try {
    const { stdout } = new Deno.Command("addr2line", {
      args: ["-a", "-i", "-e", binary, ...unknown],
    }).outputSync();
    new TextDecoder().decode(stdout).split(/^0x.*/m).slice(1).forEach((part, index) => {
      places.set(
        `${binary} ${unknown[index]}`,
        (part.match(/^\/.*:[1-9]\d*(?= \(|$)/gm) ?? []).map(normalize),
      );
    });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** The innermost line of a stack that is in the user's code, or failing that in the standard library. */
export function lineAmong(addresses: readonly string[], binary: string): string | undefined {
  symbolize(binary, addresses);
  // The sources of the sanitizers themselves are not on this machine.
  const lines = addresses.flatMap((address) => places.get(`${binary} ${address}`) ?? [])
    .filter((line) =>
      !line.startsWith(`${dirname(binary)}/`) && existsSync(line.replace(/:\d+$/, ""))
    );
  return lines.find((line) => !/\/include\/(\S+\/)?c\+\+\//.test(line)) ??
    lines.find((line) => !/atomic|gthr|mutex/.test(basename(line))) ?? lines[0];
}

function lineIn(stack: string, binary: string): string | undefined {
  const frame = new RegExp(`${RegExp.escape(basename(binary))}\\+(0x\\w+)\\)`, "g");
  return lineAmong([...stack.matchAll(frame)].slice(0, 24).map((match) => match[1]!), binary);
}

export interface Lines {
  at?: string;
  freedAt?: string;
  allocatedAt?: string;
}

/** The lines, to go behind a message. */
export function placesText({ at, freedAt, allocatedAt }: Lines): string {
  const earlier = freedAt ? `freed at ${freedAt}` : allocatedAt && `allocated at ${allocatedAt}`;
  return (at ? ` at ${at}` : "") + (earlier ? `; it was ${earlier}` : "");
}

/** The user's lines at which the fault was seen, and at which the memory had been freed or allocated. */
export function linesIn(log: string, binary: string): Lines {
  const leaked = [...log.matchAll(/^ownbench: allocated by (.*)/gm)].at(-1)?.[1];
  const stacks = log.split(/\n\s*\n|\n(?=freed by|allocated by)/).filter((part) =>
    /^\s+#0 /m.test(part)
  );
  const freed = stacks.find((stack) => stack.startsWith("freed by"));
  const allocated = stacks.find((stack) => stack.startsWith("allocated by"));
  // In a data race, either thread's stack may be the one that goes through the plug-in.
  const other = stacks.find((stack) => /^\s*Previous /.test(stack));
  return {
    at: (stacks[0] && lineIn(stacks[0], binary)) ?? (other && lineIn(other, binary)),
    freedAt: freed && lineIn(freed, binary),
    allocatedAt: allocated
      ? lineIn(allocated, binary)
      : leaked && stacks.length === 0
      ? lineAmong(leaked.split(" "), binary)
      : undefined,
  };
}

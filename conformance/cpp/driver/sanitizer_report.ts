/** Reads what a sanitizer wrote when it ended a program. */
import { existsSync } from "node:fs";
import { basename, dirname, normalize } from "node:path";
import type { Check, CHECKS } from "./checks.ts";

export type Cause =
  | typeof CHECKS[Check][0]
  | "assertion"
  | "use-after-free"
  | "double-free"
  | "bad-free"
  | "mismatch"
  | "wild-pointer"
  | "misaligned-element"
  | "other";

/** Why a process ended. An "assertion" is any end on purpose, such as `abort` or `std::terminate`. */
export interface Diagnosis {
  cause: Cause;
  /** The second half of "expected X, but ...". */
  message: string;
  /** Whether a pointer may never have been set. */
  mayBeUnset?: boolean;
  /** For a bad free, what the address was, if the sanitizer knows. */
  freed?: "lent memory" | "a global" | "the inside of a block";
}

const MEANINGS: Record<string, [Cause, string]> = {
  "heap-use-after-free": ["use-after-free", "it used memory that had been freed"],
  "double-free": ["double-free", "it freed memory twice"],
  "bad-free": ["bad-free", "it freed an address that was never allocated"],
  "alloc-dealloc-mismatch": ["mismatch", "it freed memory with the wrong form of delete or free"],
  "new-delete-type-mismatch": ["mismatch", "it deleted an object as another type"],
  "heap-buffer-overflow": ["other", "it used memory past the end of a block"],
  "stack-overflow": ["other", "it overflowed the stack"],
  "SEGV": ["wild-pointer", "it used a null or wild pointer"],
  "data race": ["other", "two threads used the same memory with nothing to order them"],
};

function freedIn(log: string): Diagnosis["freed"] {
  const global = log.match(/global variable '([^']*)/)?.[1];
  if (global !== undefined) {
    return /lent|\.LC|\.str|string literal|text/.test(global) ? "lent memory" : "a global";
  }
  return /is located [1-9]\d* bytes inside of/.test(log) ? "the inside of a block" : undefined;
}

/** What went wrong, or `undefined` if the log does not say. */
export function diagnose(log: string): Diagnosis | undefined {
  const assertion = log.match(/Assertion [`'](.*)' failed/)?.[1];
  if (assertion) return { cause: "assertion", message: `an assertion failed: ${assertion}` };
  // AddressSanitizer fills new heap blocks with this.
  const isUnset = log.includes("0xbebebebe");
  const undefinedBehaviour = log.match(/runtime error: (.*)/)?.[1];
  if (undefinedBehaviour) {
    const isOfElement = /misaligned.*testing::(Element|Tracked)/.test(undefinedBehaviour);
    const report = undefinedBehaviour.replaceAll("ownbench_harness::", "")
      .replace(/ (address )?0x\w+/g, " an address");
    return {
      cause: isOfElement && !isUnset ? "misaligned-element" : "other",
      message: `UndefinedBehaviorSanitizer reports: ${report}`,
      mayBeUnset: isUnset || undefinedBehaviour.includes("misaligned"),
    };
  }
  if (/^terminate called/m.test(log)) {
    return { cause: "assertion", message: "it called std::terminate" };
  }
  const [, tool, kind] = log.match(
    /(?:ERROR|WARNING): (\w+Sanitizer): (?:attempting )?(data race|free on|[^(\n]*mutex|[\w-]+)/,
  ) ?? [];
  if (kind === undefined) return undefined;
  if (kind === "ABRT") return { cause: "assertion", message: "it aborted" };
  const name = kind === "free on" ? "bad-free" : kind;
  const [cause, meaning] = MEANINGS[name] ?? ["other", "it was stopped"];
  return {
    cause,
    message: `${meaning} (${tool}: ${name})`,
    mayBeUnset: isUnset || cause === "wild-pointer" || cause === "bad-free",
    freed: cause === "bad-free" ? freedIn(log) : undefined,
  };
}

export const IN_STANDARD_LIBRARY = /\/include\/(\S+\/)?c\+\+\//;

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

/** The innermost line of each address. */
export function linesAt(binary: string, addresses: readonly string[]): (string | undefined)[] {
  symbolize(binary, addresses);
  return addresses.map((address) => places.get(`${binary} ${address}`)?.[0]);
}

/** Whether a line is in neither our own code nor the sanitizers', whose sources are not on this machine. */
export const isUsers = (line: string, binary: string): boolean =>
  !line.startsWith(`${dirname(binary)}/`) && existsSync(line.replace(/:\d+$/, ""));

/** The innermost line of a stack that is in the user's code, or failing that in the standard library. */
export function lineAmong(addresses: readonly string[], binary: string): string | undefined {
  symbolize(binary, addresses);
  const lines = addresses.flatMap((address) => places.get(`${binary} ${address}`) ?? [])
    .filter((line) => isUsers(line, binary));
  return lines.find((line) => !IN_STANDARD_LIBRARY.test(line)) ??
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

export const locationOf = ({ at, freedAt, allocatedAt }: Lines): string | undefined =>
  at ?? freedAt ?? allocatedAt;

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

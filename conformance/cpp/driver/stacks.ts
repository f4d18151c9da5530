/** Turns the stacks in a program's log into the user's functions and lines. */
import { existsSync } from "node:fs";
import { basename, dirname, normalize } from "node:path";
import { pathOf } from "../read/names.ts";

export const IN_STANDARD_LIBRARY = /\/include\/(\S+\/)?c\+\+\//;

export interface Frame {
  address: string;
  /** As `file:line`. */
  line: string;
  /** The function, after its namespaces and classes. */
  path: string[];
  /** Whether its last parameter is an rvalue reference, as that of a move is. */
  moves: boolean;
}

const known = new Map<string, Frame[]>();

/** The frames at these addresses, innermost first. Sanitizers can look them up too, but slowly. */
export function symbolize(binary: string, addresses: readonly string[]): Frame[][] {
  const unknown = [...new Set(addresses)].filter((address) => !known.has(`${binary} ${address}`));
  try {
    const args = ["-a", "-i", "-f", "-C", "-e", binary, ...unknown];
    const { stdout } = unknown.length > 0
      ? new Deno.Command("addr2line", { args }).outputSync()
      : {};
    new TextDecoder().decode(stdout).split(/^0x.*/m).slice(1).forEach((part, index) => {
      const address = unknown[index]!;
      known.set(
        `${binary} ${address}`,
        [...part.matchAll(/^(.*)\n(\/.*:[1-9]\d*)(?= \(|$)/gm)]
          .map(([, name, line]) => ({
            address,
            line: normalize(line!),
            path: pathOf(name!),
            moves: name!.endsWith("&&)"),
          })),
      );
    });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
  return addresses.map((address) => known.get(`${binary} ${address}`) ?? []);
}

/** The innermost line of each address. */
export const linesAt = (binary: string, addresses: readonly string[]): (string | undefined)[] =>
  symbolize(binary, addresses).map(([innermost]) => innermost?.line);

/** Whether a line is in neither our own code nor the sanitizers', whose sources are not on this machine. */
export const isUsers = (line: string, binary: string): boolean =>
  !line.startsWith(`${dirname(binary)}/`) && existsSync(line.replace(/:\d+$/, ""));

/** The frames of a stack that are in the user's code, or failing that in the standard library, innermost first. */
export function framesAmong(addresses: readonly string[], binary: string): Frame[] {
  const frames = symbolize(binary, addresses).flat().filter(({ line }) => isUsers(line, binary));
  return [
    frames.filter(({ line }) => !IN_STANDARD_LIBRARY.test(line)),
    frames.filter(({ line }) => !/atomic|gthr|mutex/.test(basename(line))),
  ].find(({ length }) => length > 0) ?? frames;
}

/**
 * Where the fault was seen, and where the memory had been freed and allocated. For a leak, `freed` is
 * about the block that held the last pointer, and `replaced` about the block that took its place there.
 * `failed` is the allocation that we made fail.
 */
export type Stacks = Record<"at" | "freed" | "allocated" | "replaced" | "failed", Frame[]>;

export function stacksIn(log: string, binary: string): Stacks {
  const stacks = log.split(/\n\s*\n|\n(?=freed by|allocated by)/).filter((part) =>
    /^\s+#0 /m.test(part)
  );
  const frame = new RegExp(`(?<=${RegExp.escape(basename(binary))}\\+)0x\\w+(?=\\))`, "g");
  const framesOf = (stack: string = ""): Frame[] =>
    framesAmong(stack.match(frame)?.slice(0, 32) ?? [], binary);
  const ours = (what: string): Frame[] => {
    const line = log.match(new RegExp(`(?<=^ownbench: ${what} by ).*`, "gm"))?.at(-1);
    return framesAmong(line?.split(" ") ?? [], binary);
  };
  const either = (what: string): Frame[] =>
    stacks.length > 0 ? framesOf(stacks.find((each) => each.startsWith(`${what} by`))) : ours(what);
  const at = framesOf(stacks[0]);
  return {
    // In a data race, either thread's stack may be the one that goes through the plug-in.
    at: at.length > 0 ? at : framesOf(stacks.find((stack) => /^\s*Previous /.test(stack))),
    freed: either("freed"),
    allocated: either("allocated"),
    replaced: ours("replaced"),
    failed: ours("failed"),
  };
}

export const locationOf = ({ at, freed, allocated }: Stacks): string | undefined =>
  [...at, ...freed, ...allocated][0]?.line;

/** The innermost lines, to go behind a message. */
export function placesText({ at: [at], freed: [freed], allocated: [allocated] }: Stacks): string {
  const earlier = freed ? `freed at ${freed.line}` : allocated && `allocated at ${allocated.line}`;
  return (at ? ` at ${at.line}` : "") + (earlier ? `; it was ${earlier}` : "");
}

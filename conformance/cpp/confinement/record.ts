/**
 * Reads the launcher's record file, which record.h writes, and turns it into messages for the user.
 */
import { existsSync, readFileSync } from "node:fs";
import { quoted } from "../../../sandbox/shell_words.ts";
import type { Confinement } from "./launch.ts";

export const ALL_GRANTS = "--allow-write --allow-net --allow-run";

interface Entry {
  kind: keyof typeof REFUSALS | keyof typeof MISHAPS | "read";
  /** The path, the address or the program that it is about, if there is one. */
  subject: string;
  /** For a write, the file or folder that would have to be allowed. */
  grant: string;
}

/** For each kind of refusal, what the program tried, and the flags that allow it. */
const REFUSALS = {
  "write": ({ subject, grant }: Entry) => [
    `writing ${subject}`,
    grant ? quoted(`--allow-write=${grant}`) : "--allow-write",
  ],
  "size": () => ["making a file of over 1 GB", "--allow-write"],
  "shared memory":
    () => ["using the system's shared memory, semaphores or queues", "--allow-write"],
  "network": (
    { subject }: Entry,
  ) => [`using the network${subject && ` (${subject})`}`, "--allow-net"],
  "run": ({ subject }: Entry) => [`starting ${subject || "a process"}`, "--allow-run"],
  "signal": () => ["signalling another process", "--allow-run"],
  "call": ({ subject }: Entry) => [`making system call ${subject}`, ALL_GRANTS],
};

/** Messages for the other ways in which a confined run can differ from a normal one. */
const MISHAPS = {
  "unconfined": ({ subject }: Entry) =>
    `this system cannot confine C++ (${subject}), so none of it was run; ${ALL_GRANTS} runs it with your own rights`,
  "deadline": () => "one of its programs ran past the deadline; give it longer with --time-scale 4",
  "killed": () => "one of its programs was killed from outside",
  "slowed": () =>
    `its time would include that of confinement, which has to judge its system calls; ${ALL_GRANTS} times it with your own rights`,
};

const MOST_NAMED = 3;

function entriesOf({ record }: Confinement): Entry[] {
  const text = existsSync(record) ? readFileSync(record, "utf8") : "";
  return [...text.matchAll(/([^\0]*)\0([^\0]*)\0([^\0]*)\0/g)].map((
    [, kind, subject, grant],
  ) => ({ kind, subject, grant } as Entry));
}

/**
 * Explains how confinement interfered with the programs, if it did. Their results then prove
 * nothing.
 */
export function interferenceIn(confinement: Confinement): string | undefined {
  const entries = entriesOf(confinement);
  const refusals = entries.flatMap((entry) =>
    entry.kind in REFUSALS ? [REFUSALS[entry.kind as keyof typeof REFUSALS](entry)] : []
  );
  if (refusals.length === 0) {
    const mishap = entries.find(({ kind }) => kind in MISHAPS);
    return mishap && MISHAPS[mishap.kind as keyof typeof MISHAPS](mishap);
  }
  const byFlag = [...Map.groupBy(refusals, ([, flag]) => flag!)];
  const named = byFlag.slice(0, MOST_NAMED);
  const flags = named.map(([flag]) => flag);
  return `confinement kept it from ${named.map(([, [first]]) => first![0]).join(", and from ")}${
    byFlag.length > named.length ? ", and from more" : ""
  }; if that is safe, allow it with ${flags.includes(ALL_GRANTS) ? ALL_GRANTS : flags.join(" ")}`;
}

/** The paths that the programs read or looked for. A folder that they listed ends in a slash. */
export function pathsReadIn(confinement: Confinement): string[] {
  return [
    ...new Set(
      entriesOf(confinement).filter(({ kind }) => kind === "read").map(({ subject }) => subject),
    ),
  ];
}

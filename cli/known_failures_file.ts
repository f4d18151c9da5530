/** Reads the known failures, and for `--accept` brings their file up to date. */
import { chmodSync, existsSync, realpathSync, type Stats, statSync } from "node:fs";
import { mayBeKnown, RULE_IDS } from "../conformance/kinds/rules.ts";
import { unknownChoice } from "../conformance/loading/nearest.ts";
import { entryText, type KnownFailure } from "../conformance/verdict/known_failures.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import type { Arguments } from "./command.ts";
import { readText } from "./files.ts";
import { userPath } from "./invocation.ts";
import { notReplaced, replaceFile, requirePlainPlace } from "./outputs.ts";

const COMMENT = /(^|\s)#.*/;

export function requireId(id: string, where: string = ""): string {
  if (RULE_IDS.includes(id)) return id;
  throw new UsageError(where + unknownChoice("scenario", id, RULE_IDS));
}

function knownFailure(entry: string, where: string): KnownFailure {
  const colon = entry.lastIndexOf(":");
  const implementation = colon < 0 ? undefined : entry.slice(0, colon).trim();
  const id = entry.slice(colon + 1).trim();
  if (/\s/.test(id)) throw new UsageError(`${where}"${entry}" is neither ID nor NAME: ID`);
  return { id: mayBeKnown(id) ? id : requireId(id, where), implementation };
}

/** A line with its ending, and the entry on it, if any. */
interface Line {
  text: string;
  entry?: KnownFailure;
}

export function linesOf(text: string, name: string): Line[] {
  return (text.match(/[^\r\n]*(\r\n|\r|\n)|[^\r\n]+/g) ?? []).map((text, index) => {
    const entry = text.replace(COMMENT, "").trim();
    return entry ? { text, entry: knownFailure(entry, `${name}, line ${index + 1}: `) } : { text };
  });
}

/** The file that `--accept` writes, as it was when we read it. */
export interface AcceptFile {
  /** What the user calls it. */
  name: string;
  /** Where any link leads. */
  path: string;
  lines: Line[];
  /** Absent if there was no file yet. */
  stats?: Stats;
}

const statsOf = (name: string): Stats | undefined =>
  existsSync(userPath(name)) ? statSync(userPath(name)) : undefined;

/** Refuses a file that `--accept` could not write without losing something. */
export async function readAcceptFile(name: string): Promise<AcceptFile> {
  const stats = statsOf(name);
  const path = stats ? realpathSync(userPath(name)) : userPath(name);
  await requirePlainPlace(path);
  const text = stats ? await readText(path, name) : "";
  if (text.includes("\0")) throw notReplaced(path, "it is not a text file");
  if (text.includes("\uFFFD")) {
    throw new UsageError(
      `will not change ${name}: it is not UTF-8, so its comments would be damaged`,
    );
  }
  return { name, path, lines: linesOf(text, name), stats };
}

export interface Known {
  knownFailures: KnownFailure[];
  /** Set with `--accept`. */
  acceptFile?: AcceptFile;
}

export async function knownFailuresOf(args: Arguments): Promise<Known> {
  const name = args.text("known-failures");
  if (args.has("accept") && !name) {
    throw new UsageError("--accept needs --known-failures FILE, to say where to write");
  }
  const acceptFile = args.has("accept") ? await readAcceptFile(name!) : undefined;
  const lines = acceptFile?.lines ??
    (name ? linesOf(await readText(userPath(name), name), name) : []);
  return {
    knownFailures: [
      ...args.all("expect-fail").map((entry) => knownFailure(entry, "")),
      ...lines.flatMap(({ entry }) => entry ?? []),
    ],
    acceptFile,
  };
}

interface Changes {
  added: readonly KnownFailure[];
  removed: readonly KnownFailure[];
}

/** The text of `lines` with these changes. Every comment stays, also one behind an entry that goes. */
export function withChanges(lines: readonly Line[], { added, removed }: Changes): string {
  const ending = lines[0]?.text.match(/\r\n|\r|\n/)?.[0] ?? "\n";
  const gone = new Set(removed.map(entryText));
  const kept = lines.map(({ text, entry }) => {
    if (!entry || !gone.has(entryText(entry))) return text;
    return COMMENT.test(text) ? text.slice(text.search(COMMENT)).trimStart() : "";
  }).join("");
  const gap = added.length > 0 && /[^\r\n]$/.test(kept) ? ending : "";
  return kept + gap + added.map((each) => entryText(each) + ending).join("");
}

const isUnchanged = (before?: Stats, now?: Stats): boolean =>
  (["ino", "size", "ctimeMs"] as const).every((field) => before?.[field] === now?.[field]);

/** The file is read again only if it has changed during the run, so that the user's edit is not lost. */
export async function updateFile(file: AcceptFile, changes: Changes): Promise<void> {
  const { path, lines, stats } = isUnchanged(file.stats, statsOf(file.name))
    ? file
    : await readAcceptFile(file.name);
  if (stats && changes.added.length + changes.removed.length === 0) return;
  await replaceFile(path, withChanges(lines, changes));
  if (stats) chmodSync(path, stats.mode);
}

/** Reads the known failures, and for `--accept` brings their file up to date. */
import { chmodSync, existsSync, realpathSync, statSync } from "node:fs";
import { mayBeKnown, RULE_IDS } from "../conformance/kinds/rules.ts";
import { unknownChoice } from "../conformance/loading/nearest.ts";
import { entryText, type KnownFailure } from "../conformance/verdict/known_failures.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import type { Arguments } from "./command.ts";
import { readText } from "./files.ts";
import { userPath } from "./invocation.ts";
import { replaceFile, requireReplaceable } from "./outputs.ts";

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

function entryIn(line: string, where: string = ""): KnownFailure | undefined {
  const entry = line.replace(COMMENT, "").trim();
  return entry ? knownFailure(entry, where) : undefined;
}

/** Each line with its ending. */
const linesOf = (text: string): string[] => text.match(/[^\r\n]*(\r\n|\r|\n)|[^\r\n]+/g) ?? [];

/** With `--accept`, the file need not be there yet. */
async function textOf(file: string, mayBeMissing: boolean): Promise<string> {
  return mayBeMissing && !existsSync(userPath(file)) ? "" : await readText(userPath(file), file);
}

export async function knownFailuresOf(args: Arguments): Promise<KnownFailure[]> {
  const file = args.text("known-failures");
  const lines = file ? linesOf(await textOf(file, args.has("accept"))) : [];
  return [
    ...args.all("expect-fail").map((entry) => knownFailure(entry, "")),
    ...lines.flatMap((line, index) => entryIn(line, `${file}, line ${index + 1}: `) ?? []),
  ];
}

const targetOf = (file: string): string =>
  existsSync(userPath(file)) ? realpathSync(userPath(file)) : userPath(file);

/** Refuses, before any work is done, a file that `--accept` could not write without losing something. */
export async function requireAcceptable(file: string | undefined): Promise<string> {
  if (!file) throw new UsageError("--accept needs --known-failures FILE, to say where to write");
  await requireReplaceable(targetOf(file), "a text file", /^[^\0]*$/);
  if ((await textOf(file, true)).includes("\uFFFD")) {
    throw new UsageError(
      `will not change ${file}: it is not UTF-8, so its comments would be damaged`,
    );
  }
  return file;
}

/** `text` with these changes. Every comment stays, also one behind an entry that goes. */
export function withChanges(
  text: string,
  { added, removed }: { added: readonly KnownFailure[]; removed: readonly KnownFailure[] },
): string {
  const ending = text.match(/\r\n|\r|\n/)?.[0] ?? "\n";
  const gone = new Set(removed.map(entryText));
  const kept = linesOf(text).map((line) => {
    const entry = entryIn(line);
    if (!entry || !gone.has(entryText(entry))) return line;
    return COMMENT.test(line) ? line.slice(line.search(COMMENT)).trimStart() : "";
  }).join("");
  const gap = added.length > 0 && /[^\r\n]$/.test(kept) ? ending : "";
  return kept + gap + added.map((each) => entryText(each) + ending).join("");
}

/** The file is read again, since the user may have edited it during the run. */
export async function updateFile(
  file: string,
  changes: Parameters<typeof withChanges>[1],
): Promise<void> {
  const path = targetOf(await requireAcceptable(file));
  const { mode } = statSync(path, { throwIfNoEntry: false }) ?? {};
  if (mode && changes.added.length + changes.removed.length === 0) return;
  await replaceFile(path, withChanges(await textOf(file, true), changes));
  if (mode) chmodSync(path, mode);
}

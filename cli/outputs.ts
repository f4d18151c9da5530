import { existsSync, lstatSync, statSync } from "node:fs";
import { dirname, extname } from "node:path";
import { UsageError } from "../sandbox/usage_error.ts";
import { causeOf, readText } from "./files.ts";
import { userPath } from "./invocation.ts";

/** Whether a path that the user gave ends in a separator, or is a folder already. */
export function meansFolder(given: string): boolean {
  try {
    return /[/\\]$/.test(given) || statSync(userPath(given)).isDirectory();
  } catch {
    return false;
  }
}

export const notReplaced = (path: string, cause: string): UsageError =>
  new UsageError(`will not replace ${path}: ${cause}; choose another place`);

/** Refuses a `path` that holds anything but a plain file which we may write. It reads nothing. */
export async function requirePlainPlace(path: string): Promise<void> {
  await requireWritable(path);
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (found === undefined) return;
  if (!found.isFile()) {
    throw notReplaced(path, found.isSymbolicLink() ? "it is a link" : "it is not a plain file");
  }
  if ((found.mode & 0o200) === 0) throw notReplaced(path, "it is read-only");
}

/** Refuses a `path` that holds anything but an empty file, or one of `kind`, which starts as `signature` says. */
export async function requireReplaceable(
  path: string,
  kind: string,
  signature: RegExp,
): Promise<void> {
  await requirePlainPlace(path);
  const text = existsSync(path) ? await readText(path, path).catch(() => "?") : "";
  if (text !== "" && !signature.test(text.slice(0, 2000))) {
    throw notReplaced(path, `it is not ${kind}`);
  }
}

/** Writes `text` beside `path`, and lets `place` give it its name. No reader sees half a file. */
async function viaDraft<T>(
  path: string,
  text: string,
  place: (draft: string) => Promise<T>,
): Promise<T> {
  const draft = `${path}.${crypto.randomUUID()}.tmp`;
  try {
    await Deno.mkdir(dirname(path), { recursive: true });
    await Deno.writeTextFile(draft, text);
    {
      using file = await Deno.open(draft, { write: true });
      await file.sync();
    }
    return await place(draft);
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${causeOf(error)}`);
  } finally {
    await Deno.remove(draft).catch(() => {});
  }
}

/** Finds out, before any work is done, whether a file could be written at `path`. */
export async function requireWritable(path: string): Promise<void> {
  const missing = [];
  for (let folder = dirname(path); !existsSync(folder); folder = dirname(folder)) {
    missing.push(folder);
  }
  await viaDraft(path, "", async () => {});
  for (const folder of missing) await Deno.remove(folder).catch(() => {});
}

export function replaceFile(path: string, text: string): Promise<void> {
  return viaDraft(path, text, (draft) => Deno.rename(draft, path));
}

/** Never replaces a file: if `path` is taken, numbers the name. Returns the path that it used. */
export function writeNewFile(path: string, text: string): Promise<string> {
  const extension = extname(path);
  return viaDraft(path, text, async (draft) => {
    for (let copy = 1;; copy++) {
      const name = copy === 1
        ? path
        : `${path.slice(0, path.length - extension.length)}-${copy}${extension}`;
      try {
        // A link fails if the name is taken, where a rename would replace the file.
        await Deno.link(draft, name).catch(async (error) => {
          if (error instanceof Deno.errors.AlreadyExists) throw error;
          // This file system has no links: claim the name, then fill it.
          await Deno.writeTextFile(name, "", { createNew: true });
          await Deno.rename(draft, name);
        });
        return name;
      } catch (error) {
        if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
      }
    }
  });
}

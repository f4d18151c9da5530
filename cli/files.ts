import { dirname, extname } from "node:path";
import { UsageError } from "./command.ts";

/** A full run takes about 1 MiB. */
export const MAX_FILE_MIB = 64;

/** Why a file operation failed, in a few words. */
export function causeOf(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "there is no such file or folder";
  return String(error instanceof Error ? error.message : error).replace(/ \(os error.*/s, "")
    .toLowerCase();
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** A text file in UTF-8 or UTF-16, with or without a byte-order mark. `name` is for messages. */
export async function readText(path: string, name: string): Promise<string> {
  const refuse = (cause: string): UsageError => new UsageError(`cannot read ${name}: ${cause}`);
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  try {
    // Counted as it comes, since a pipe has no size.
    let size = 0;
    for await (const chunk of (await Deno.open(path)).readable) {
      if ((size += chunk.length) > MAX_FILE_MIB * 2 ** 20) {
        throw refuse(`it is larger than the limit of ${MAX_FILE_MIB} MiB`);
      }
      chunks.push(chunk);
    }
  } catch (error) {
    throw error instanceof UsageError ? error : refuse(causeOf(error));
  }
  const bytes = await new Blob(chunks).bytes();
  try {
    // `stream` lets a character that was cut in half pass, for the caller to report as truncation.
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes, { stream: true });
  } catch {
    throw refuse("it is not UTF-8 or UTF-16 text");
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
export function requireWritable(path: string): Promise<void> {
  return viaDraft(path, "", async () => {});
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

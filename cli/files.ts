import { once } from "node:events";
import { UsageError } from "../sandbox/usage_error.ts";

/** A full run takes about 1 MiB. */
export const MAX_FILE_MIB = 64;

/** Why a file operation failed, in a few words. */
export function causeOf(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "there is no such file or folder";
  return String(error instanceof Error ? error.message : error).replace(/ \(os error.*/s, "")
    .toLowerCase();
}

/** A text file, in UTF-8 unless it starts with a byte-order mark. `name` is for messages. */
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
  const reader = new FileReader();
  reader.readAsText(new Blob(chunks));
  await once(reader, "loadend");
  return reader.result as string;
}

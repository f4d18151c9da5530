import { rm } from "node:fs/promises";

/** A temporary folder that is removed, with all that is in it, when it is disposed. */
export async function scratchFolder(): Promise<AsyncDisposable & { path: string }> {
  const path = await Deno.realPath(await Deno.makeTempDir({ prefix: "ownbench-" }));
  // A process that has just been killed may still add a file.
  return { path, [Symbol.asyncDispose]: () => rm(path, { recursive: true, maxRetries: 3 }) };
}

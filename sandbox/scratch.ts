import { rm } from "node:fs/promises";
import { runTool } from "./children.ts";

/** Removes a folder of ours, with all that is in it. No link in it is followed. */
export async function removeFolder(path: string): Promise<void> {
  // A process that has just been killed may still add a file.
  const remove = (): Promise<void> => rm(path, { recursive: true, maxRetries: 3 });
  // The code that ran there may have made a folder read-only.
  await remove().catch(() => runTool("chmod", ["-R", "u+rwX", path]).then(remove));
}

/** A temporary folder that is removed when it is disposed. */
export async function scratchFolder(): Promise<AsyncDisposable & { path: string }> {
  const path = await Deno.realPath(await Deno.makeTempDir({ prefix: "ownbench-" }));
  return { path, [Symbol.asyncDispose]: () => removeFolder(path) };
}

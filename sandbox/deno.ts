import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { CHILD_MARK } from "./protocol.ts";
import type { Launch } from "./sandbox.ts";

export interface DenoOptions extends Pick<Launch, "memoryMb" | "watchdog"> {
  /** The URL of the module that serves requests. */
  entry: string;
  /** The implementation. Its project decides what its imports mean, unless it has an import map. */
  module: { url: string; importMap?: string; project?: string; env?: Record<string, string> };
  /** Permission flags that the user granted, such as `--allow-net`. */
  grants: readonly string[];
  v8Flags: readonly string[];
}

/** The nearest `deno.json`, or a `package.json` that is nearer. */
export function configOf(folder: string): string | undefined {
  return ["deno.json", "deno.jsonc", "package.json"].map((name) => join(folder, name)).find(
    existsSync,
  ) ??
    (dirname(folder) === folder ? undefined : configOf(dirname(folder)));
}

/** What keeps Deno from writing a lock file into a project that has none. */
export function lockFlags(folder: string): string[] {
  if (existsSync(join(folder, "deno.lock"))) return [];
  return dirname(folder) === folder ? ["--no-lock"] : lockFlags(dirname(folder));
}

/** A child on this Deno, which may read files and the environment, and do what was granted. */
export function onDeno(
  { entry, module, grants, v8Flags, memoryMb, watchdog }: DenoOptions,
): Launch {
  const folder = module.project ?? dirname(fileURLToPath(module.url));
  return {
    command: Deno.execPath(),
    args: [
      ...["run", "--quiet", "--no-prompt", "--no-check", "--sloppy-imports", ...lockFlags(folder)],
      ...module.importMap ? ["--import-map", module.importMap] : [],
      ...["--allow-read", "--allow-env", "--allow-sys", ...grants],
      // Deno looks for deno.json and package.json from the main module's folder. So the child is a
      // preload that never returns, and the main module, which is never read, only marks that folder.
      ...["--preload", entry, join(folder, "ownbench-child.js"), CHILD_MARK],
    ],
    // Passed this way, the flags replace any in the user's environment, which would go unrecorded.
    // V8 refuses an empty list, so that becomes a flag that states a default.
    env: {
      ...module.env,
      DENO_V8_FLAGS: v8Flags.join() || "--no-expose-gc",
      DENO_NO_UPDATE_CHECK: "1",
    },
    memoryMb,
    watchdog,
  };
}

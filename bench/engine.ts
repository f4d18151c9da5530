import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Target } from "../conformance/loading/load.ts";
import { runTool } from "../sandbox/children.ts";
import { lockFlags, onDeno } from "../sandbox/deno.ts";
import { CHILD_MARK, loadLimits, siblingModule } from "../sandbox/protocol.ts";
import { Crash, type Launch, Sandbox } from "../sandbox/sandbox.ts";

export const ENGINES = ["deno", "deno-stock", "node", "bun"] as const;

const REPEATABLE_FLAGS = [
  "--expose-gc",
  // A young generation that grows faults in new pages while the clock runs.
  "--min-semi-space-size=2",
  "--max-semi-space-size=2",
  // The middle tier may inline a timed loop into its caller, where it stays three times as slow.
  "--no-maglev",
  // A compiler on another thread races the warm-up, and competes with the program for a core.
  "--no-concurrent-recompilation",
  // Collection on other threads would be off the clock, and could go on in an idle process.
  "--single-threaded-gc",
];

/** The engine is missing, or cannot be prepared. */
export class EngineError extends Error {}

type Needs = Pick<Launch, "memoryMb" | "watchdog"> & { grants: readonly string[] };

/** Where JavaScript is timed. */
export interface Engine {
  name: typeof ENGINES[number];
  version: string;
  versions: Record<string, string>;
  v8Flags: string[];
  /** `target` in a form that this engine loads, or why there is none. */
  admit(target: Target): Promise<Target | string>;
  /** The same for a built-in, which always loads. */
  builtIn(target: Target): Target;
  launch(target: Target, needs: Needs): Launch;
}

const CHILD = siblingModule(import.meta.url, "./child");

function deno(name: "deno" | "deno-stock"): Engine {
  const v8Flags = name === "deno" ? REPEATABLE_FLAGS : [];
  return {
    name,
    version: Deno.version.deno,
    versions: { v8: Deno.version.v8 },
    v8Flags,
    admit: (target) => Promise.resolve(target),
    builtIn: (target) => target,
    launch: (target, needs) =>
      onDeno({
        entry: CHILD,
        module: target,
        v8Flags: name === "deno" ? [...v8Flags, `--max-old-space-size=${needs.memoryMb}`] : [],
        ...needs,
      }),
  };
}

/** Bundles modules into `folder`, as Deno resolves their imports. Returns the cause if that fails. */
async function bundle(
  urls: string[],
  folder: string,
  importMap?: string,
): Promise<string | undefined> {
  const paths = urls.map((url) => fileURLToPath(url));
  const cwd = dirname(paths[0]!);
  // Split, so that a module that is imported on demand is not wrapped in a function.
  const args = [
    "bundle",
    "--quiet",
    "--sloppy-imports",
    ...lockFlags(cwd),
    ...importMap ? ["--import-map", importMap] : [],
    "--code-splitting",
    "--outdir",
    folder,
    ...paths,
  ];
  const { ok, stderr } = (await runTool(Deno.execPath(), args, { cwd, env: { NO_COLOR: "1" } }))!;
  if (!ok) return stderr.match(/^error: (.*)/m)?.[1] ?? stderr;
  await Deno.writeTextFile(join(folder, "package.json"), `{ "type": "module" }`);
  return undefined;
}

async function other(name: "node" | "bun", scratch: string, timeScale: number): Promise<Engine> {
  const asked = await runTool(name, ["-p", "JSON.stringify(process.versions)"]);
  if (!asked?.ok) {
    const cause = asked ? `does not start (${asked.stderr.split("\n")[0]})` : "is not on the path";
    throw new EngineError(
      `--engine ${name}: ${name} ${cause}; one way to get it is npm install --global ${name}`,
    );
  }
  const { [name]: version, v8 } = JSON.parse(asked.stdout);
  const home = join(scratch, "harness");
  const parts = ["./child", "../impls/registry", "./threads/worker"].map((part) =>
    siblingModule(import.meta.url, part)
  );
  const failure = await bundle(parts, home);
  if (failure) throw new EngineError(`--engine ${name}: deno bundle failed: ${failure}`);

  const launch: Engine["launch"] = (_, { memoryMb, watchdog }) => ({
    command: name,
    // Left to itself, Bun would install a missing package, at whatever version is the latest.
    args: [...name === "bun" ? ["--no-install"] : [], join(home, "bench", "child.js"), CHILD_MARK],
    env: { NODE_OPTIONS: "", BUN_OPTIONS: "" },
    memoryMb,
    watchdog,
  });
  const refusal = async (target: Target): Promise<string | undefined> => {
    await using sandbox = new Sandbox(
      launch(target, { memoryMb: 1024, watchdog: true, grants: [] }),
    );
    try {
      return void await sandbox.ask("load", { target }, loadLimits(timeScale));
    } catch (error) {
      if (error instanceof Crash) return `on import, it ${error.message}`;
      throw error;
    }
  };
  const builtIn = (target: Target): Target => ({
    ...target,
    url: pathToFileURL(join(home, "impls", "registry.js")).href,
  });
  return {
    name,
    version,
    versions: name === "node" ? { node: version, v8 } : { bun: version },
    v8Flags: [],
    launch,
    builtIn,
    async admit(target) {
      if (target.builtIn) return builtIn(target);
      // As it is, if possible: a bundle leaves behind the files beside a module.
      if (await refusal(target) === undefined) return target;
      const folder = await Deno.makeTempDir({ dir: scratch });
      const file = fileURLToPath(target.url).replace(/^.*[/\\]|\.\w+$/g, "");
      const bundled = { url: pathToFileURL(join(folder, `${file}.js`)).href };
      const cause = await bundle([target.url], folder, target.importMap) ?? await refusal(bundled);
      return cause === undefined ? bundled : `${name} ${version} cannot run it: ${cause}`;
    },
  };
}

/** Throws {@linkcode EngineError} if the engine is not there. It may write files in `scratch`. */
export async function openEngine(
  name: Engine["name"],
  scratch: string,
  { timeScale }: { timeScale: number },
): Promise<Engine> {
  return name === "deno" || name === "deno-stock"
    ? deno(name)
    : await other(name, scratch, timeScale);
}

/** Deno does not follow the `paths` and `baseUrl` of a `tsconfig.json`, so a plug-in gets an import map that does. */
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import {
  createFilesMatcher,
  createPathsMatcher,
  getTsconfig,
  parseTsconfig,
  type TsConfigResult,
} from "get-tsconfig";
import { configOf } from "../../sandbox/deno.ts";
import { LoadError } from "./load_error.ts";

const SPECIFIER = /\b(?:from|import)\s*\(?\s*["']([^"'\n]+)["']/g;
const ENDINGS = [".ts", ".tsx", ".mts", ".js", ".jsx", ".mjs", ".json"];

/** The file that TypeScript takes `path` for. */
function fileFor(path: string): string | undefined {
  const candidates = [
    path.replace(/\.([cm]?)js(x?)$/, ".$1ts$2"),
    path,
    ...[path, join(path, "index")].flatMap((stem) => ENDINGS.map((ending) => stem + ending)),
  ];
  return candidates.find((each) =>
    !each.endsWith(".d.ts") && existsSync(each) && statSync(each).isFile()
  );
}

/** The project that `file` belongs to: `config`, or one of its `references`, as in Vite's template. */
function projectOf(file: string, config: TsConfigResult): TsConfigResult | undefined {
  const projects = new Map([[config.path, config]]);
  for (const project of projects.values()) {
    if (createFilesMatcher(project)(file)) return project;
    for (const reference of project.config.references ?? []) {
      const named = resolve(dirname(project.path), reference.path);
      const path = named.endsWith(".json") ? named : join(named, "tsconfig.json");
      if (!projects.has(path)) projects.set(path, { path, config: parseTsconfig(path) });
    }
  }
  // A plug-in is often beside the code that it wraps, and so in no project.
  return [...projects.values()].find(createPathsMatcher);
}

/** Whether a `deno.json` says what the imports in this folder mean. */
function hasDenoImports(folder: string): boolean {
  const config = configOf(folder);
  return !!config && basename(config) !== "package.json" &&
    /"(imports|importMap)"\s*:/.test(readFileSync(config, "utf8"));
}

/** Whether an import has types and no code. `paths` are what it may stand for. */
function hasOnlyTypes(specifier: string, paths: readonly string[], folder: string): boolean {
  const isDeclared = paths.some((path) =>
    [`${path.replace(/\.js$/, "")}.d.ts`, join(path, "index.d.ts")].some(existsSync)
  );
  if (specifier.startsWith(".")) return isDeclared;
  if (isBuiltin(specifier) || specifier.includes(":")) return false;
  const folders = createRequire(join(folder, "any.js")).resolve.paths(specifier) ?? [];
  const isInstalled = (name: string): boolean =>
    folders.some((each) => existsSync(join(each, name)));
  // `paths` may lead to a project's own types for a package that is installed.
  const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
  return (isDeclared || isInstalled(`@types/${specifier}`)) && !isInstalled(name);
}

/** Deno drops an import of types alone, but only after it has found the module. This one stands in, and throws if it is run after all. */
const absent = (specifier: string): string =>
  `data:text/javascript,${
    encodeURIComponent(
      `throw new Error(${JSON.stringify(`"${specifier}" has types here, but no code`)});`,
    )
  }`;

/** Writes the import map for a module into `scratch`, if the module needs one, and gives its path. */
export async function importMapFor(module: string, scratch: string): Promise<string | undefined> {
  if (hasDenoImports(dirname(module))) return undefined;
  const configs = new Map<string, unknown>();
  const scopes: Record<string, Record<string, string>> = {};
  const files = new Set([module]);
  for (const file of files) {
    let matcher: ReturnType<typeof createPathsMatcher> = null;
    let problem: Error | undefined;
    try {
      const nearest = getTsconfig(dirname(file), "tsconfig.json", configs);
      const config = nearest && (projectOf(file, nearest) ?? nearest);
      matcher = config && createPathsMatcher(config);
    } catch (error) {
      problem = error as Error;
    }
    for (const [, specifier] of readFileSync(file, "utf8").matchAll(SPECIFIER)) {
      const isRelative = specifier!.startsWith(".");
      // A broken tsconfig.json matters only to an import that no package can have.
      if (problem && /^(@\/|~)/.test(specifier!)) {
        throw new LoadError(`its tsconfig.json cannot be read: ${problem.message}`);
      }
      const paths = isRelative ? [resolve(dirname(file), specifier!)] : matcher?.(specifier!) ?? [];
      const found = paths.map(fileFor).find(Boolean);
      if (found && !found.includes("/node_modules/")) files.add(found);
      // Deno takes "." and ".." for the names of packages.
      const meaning = found
        ? (!isRelative || /^\.\.?$/.test(specifier!)) && pathToFileURL(found).href
        : hasOnlyTypes(specifier!, paths, dirname(file)) && absent(specifier!);
      const key = /^\.\.?\//.test(specifier!)
        ? new URL(specifier!, pathToFileURL(file)).href
        : specifier!;
      if (meaning) (scopes[pathToFileURL(file).href] ??= {})[key] = meaning;
    }
  }
  if (Object.keys(scopes).length === 0) return undefined;
  const path = await Deno.makeTempFile({ dir: scratch, suffix: ".json" });
  await Deno.writeTextFile(path, JSON.stringify({ scopes }));
  return path;
}

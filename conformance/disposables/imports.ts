/** How a program reaches the exports of a module, in the check and on its own. */
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { configOf } from "../../sandbox/deno.ts";
import { importModule, type Target } from "../loading/load.ts";

export interface Imported {
  url: string;
  exported: object;
  /** The runtimes disagree on the names that `import` finds in such a module, so a program requires it. */
  isCommonJs: boolean;
}

export async function importOf(url: string): Promise<Imported> {
  const exported = await importModule(url);
  const required = createRequire(url).cache[fileURLToPath(url)];
  return { url, exported: required?.exports ?? exported, isCommonJs: !!required };
}

/** Where an export is found depends on whether the module is CommonJS, and on what compiled it. */
export function accessOf(
  root: string,
  exported: object,
  [first, ...rest]: readonly string[],
): string {
  const paths = [[first!], ["default", first!], ...first === "default" ? [[]] : []].map((
    each,
  ) => [...each, ...rest]);
  const valueAt = (path: string[]): unknown =>
    path.reduce((value, key) => Object(value)[key], exported);
  return [root, ...paths.find((path) => typeof valueAt(path) === "function") ?? paths[0]!].join(
    ".",
  );
}

/** A saved program lies outside the project, so Deno must be told what the module's imports mean. */
export function flagsForDeno({ url, project = dirname(fileURLToPath(url)) }: Target): string[] {
  const config = configOf(project);
  if (!config) return [];
  return basename(config) === "package.json"
    ? ["--node-modules-dir=manual"]
    : ["--no-lock", "--config", JSON.stringify(config)];
}

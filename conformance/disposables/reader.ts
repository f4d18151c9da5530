/**
 * Internal. The process that reads types. TypeScript takes a second to load and reads the environment, so the commands keep it out of their own.
 *
 * @module
 */
import { dirname, join } from "node:path";
import type { Description } from "./description.ts";

/** Each source is a file, or `npm:` and the name of a package that is installed for `cwd`. */
export interface Question {
  sources: string[];
  fixtures?: string;
  cwd: string;
}

/** For each source, the file to import and its classes. A package that is not installed has no file. */
export type Answer = { file?: string; classes: Description[] }[];

async function answer({ sources, fixtures, cwd }: Question): Promise<Answer> {
  const [{ default: ts }, { OPTIONS, readTypes }] = await Promise.all([
    import("typescript"),
    import("./read_types.ts"),
  ]);
  const resolve = (source: string, noDtsResolution: boolean): string | undefined =>
    source.startsWith("npm:")
      ? ts.resolveModuleName(
        source.slice(4),
        join(cwd, "any.mts"),
        { ...OPTIONS, noDtsResolution },
        ts.sys,
      ).resolvedModule?.resolvedFileName
      : source;
  const files = sources.map((source) => resolve(source, true));
  // TypeScript does not look for the `.d.ts` beside a file that it is given.
  const typed = sources.map((source, at) =>
    [source.replace(/\.([cm]?)js$/, ".d.$1ts")].find((each) =>
      each !== source && ts.sys.fileExists(each)
    ) ?? resolve(source, false) ?? files[at] ?? ""
  );
  const config = ts.findConfigFile(dirname(typed[0]!), ts.sys.fileExists);
  const { paths, baseUrl, pathsBasePath } = config &&
      ts.parseJsonConfigFileContent(ts.readConfigFile(config, ts.sys.readFile).config ?? {}, {
        ...ts.sys,
        readDirectory: () => [],
      }, dirname(config)).options || {};
  const classes = readTypes(typed, fixtures, { paths, baseUrl, pathsBasePath });
  return files.map((file, at) => ({ file, classes: classes[at]! }));
}

if (import.meta.main) {
  const [question, output] = Deno.args as [string, string];
  await Deno.writeTextFile(
    output,
    JSON.stringify(await answer(JSON.parse(await Deno.readTextFile(question)))),
  );
}

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type { AnyImplementation } from "../../impls/contract.ts";
import { describeThrown } from "../../sandbox/thrown.ts";
import { ServiceError } from "../../sandbox/serve.ts";

/** Where an implementation is: a module's default export, or a name for its `loadBuiltIn`. */
export interface Target {
  url: string;
  builtIn?: string;
  /** The path of an import map that says what its `tsconfig.json` makes of its imports. */
  importMap?: string;
  /** For a kind that is no module: what its `subjectFor` takes. `url` is then where that function is. */
  data?: unknown;
  /** For a module that is no plug-in: the class of it that is to be checked. */
  disposable?: unknown;
  /** For an installed package, the folder of the project that has it. */
  project?: string;
  /** More variables for its process. */
  env?: Record<string, string>;
}

/** What `tsc` makes of `export default` in CommonJS is one level further down. */
export function unwrap(exported: unknown): AnyImplementation {
  const { __esModule, default: inner, adopt, open } = Object(exported);
  return adopt === undefined && open === undefined && (__esModule || inner !== undefined)
    ? inner
    : exported as AnyImplementation;
}

/** Deno takes a `.js` file for CommonJS only if a package.json says so. `tsc` does not ask. */
async function importAny(url: string): Promise<Record<string, unknown>> {
  try {
    return await import(url);
  } catch (error) {
    const path = fileURLToPath(url);
    const commonJs = error instanceof ReferenceError &&
      /^(exports|module|require) /.test(error.message) &&
      !/^\s*(import|export)\s/m.test(readFileSync(path, "utf8"));
    if (!commonJs) throw error;
    return { default: createRequire(url)(path) };
  }
}

/** Where an error at import arose, which its message does not say. */
function placeOf(error: unknown): string {
  const place = error instanceof Error && error.stack?.match(/^\s+at .*?(file:\S+:\d+:\d+)/m)?.[1];
  const known = !place || place.includes(import.meta.url) || error.message.includes(place);
  return known ? "" : ` at ${place}`;
}

async function importing<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new ServiceError(
      `threw ${describeThrown(error).replace(/\s*\n\s*/g, " ")}${placeOf(error)}`,
    );
  }
}

export const importModule = (url: string): Promise<Record<string, unknown>> =>
  importing(() => importAny(url));

export const load = ({ url, builtIn }: Target): Promise<AnyImplementation> =>
  importing(async () =>
    builtIn
      ? await (await import(url)).loadBuiltIn(builtIn)
      : unwrap((await importAny(url)).default)
  );

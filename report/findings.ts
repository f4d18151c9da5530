/** The failures of a verdict as a compiler would give them: one for each cause, at a place in the source. */
import { existsSync, readFileSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { causeOf, failuresOf, type Outcome, type Verdict } from "../conformance/verdict/outcome.ts";

export interface Finding {
  file: string;
  line: number;
  column: number;
  message: string;
  /** The first failure with this cause, and the ids of the others. */
  failure: Outcome;
  alsoFails: string[];
}

/** A path from `cwd` if it is inside that folder. */
export function shortPath(path: string, cwd: string): string {
  const short = isAbsolute(path) ? relative(cwd, path) : path;
  return short.startsWith("..") && isAbsolute(path) ? path : short;
}

/** A fault in a system header is shown at the user's class. Debugging information has no columns, so we take the line's first word. */
export function placeOf(
  { declaredAt, file: loaded = "" }: Verdict,
  location: string | undefined,
  cwd: string,
): Pick<Finding, "file" | "line" | "column"> {
  const place = location && !location.startsWith("/usr/")
    ? location
    : declaredAt ?? location ?? `${loaded}:1`;
  const [, file = "", line] = place.match(/^(.*):(\d+)$/s)!;
  const path = resolve(cwd, file);
  const text = file && existsSync(path)
    ? readFileSync(path, "utf8").split("\n")[+line! - 1]
    : undefined;
  return {
    file: shortPath(file, cwd),
    line: +line!,
    column: Math.max(0, text?.search(/\S/) ?? 0) + 1,
  };
}

export function findingsOf(
  verdict: Verdict,
  cwd: string,
  outcomes: Outcome[] = failuresOf(verdict),
): Finding[] {
  return [...Map.groupBy(outcomes, (each) => `${each.known} ${causeOf(each)}`).values()].map((
    [failure, ...others],
  ) => ({
    ...placeOf(verdict, failure!.location, cwd),
    message: `${verdict.name}: expected ${failure!.expected}, but ${failure!.happened}`.replaceAll(
      `${cwd}/`,
      "",
    ).replace(/\s*\n\s*/g, " "),
    failure: failure!,
    alsoFails: others.map(({ id }) => id),
  }));
}

/** The failures of a verdict as a compiler would give them: one for each cause, at a place in the source. */
import { existsSync, readFileSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { causeOf, failuresOf, type Outcome, type Verdict } from "../conformance/verdict/outcome.ts";

export interface Located {
  id: string;
  file: string;
  line: number;
  column: number;
  message: string;
  fix?: string;
  programFile?: string;
  runtime: Verdict["runtime"];
  /** The failure that shows it best, and the ids of the others with this cause. */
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
): Pick<Located, "file" | "line" | "column"> {
  const place = location && (!location.startsWith("/usr/") || declaredAt?.startsWith("/usr/"))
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

/** A text with its paths and file URLs from `cwd`. */
export const fromFolder = (text: string, cwd: string): string =>
  text.replaceAll(`file://${cwd}/`, "").replaceAll(`${cwd}/`, "");

export const oneLine = (text: string, cwd: string): string =>
  fromFolder(text, cwd).replace(/\s*\n\s*/g, " ");

function located(verdict: Verdict, cwd: string, outcomes: Outcome[]): Located[] {
  return [...Map.groupBy(outcomes, (each) => `${each.known} ${causeOf(each)}`).values()].map(
    (same) => {
      const failure = same.find(({ id, finding }) => id === finding?.shownBy) ?? same[0]!;
      const { id, status, finding, location, expected, happened } = failure;
      return {
        id: status === "fail" && finding?.id || id,
        ...placeOf(verdict, finding ? finding.location : location, cwd),
        message: oneLine(
          finding?.summary ?? `${verdict.name}: expected ${expected}, but ${happened}`,
          cwd,
        ),
        fix: finding?.fix,
        programFile: finding?.programFile,
        runtime: verdict.runtime,
        failure,
        alsoFails: same.filter((each) => each !== failure).map(({ id }) => id),
      };
    },
  );
}

/** With the accepted ones. */
export const findingsOf = (verdict: Verdict, cwd: string): Located[] =>
  located(verdict, cwd, failuresOf(verdict));

/** The hazards that have a program, apart from those whose cause is a failure too. */
export function hazardsOf(verdict: Verdict, cwd: string): Located[] {
  const causes = new Set(failuresOf(verdict).map(causeOf));
  return located(
    verdict,
    cwd,
    verdict.scenarios.filter((each) =>
      each.status === "unguarded" && each.program && !causes.has(causeOf(each))
    ),
  );
}

/** Notes the classes in which each fault has been shown. For one that another class has shown already, it gives that class. */
export class Shown {
  readonly #classes = new Map<string, string>();

  before({ failure: { finding, status } }: Located, name: string): string | undefined {
    const first = finding?.site
      ? this.#classes.getOrInsert(`${status} ${finding.site}`, name)
      : name;
    return first === name ? undefined : first;
  }
}

/** The findings and hazards as `--json` has them. */
export const findingsAsJson = (verdict: Verdict, cwd: string): object[] =>
  [...findingsOf(verdict, cwd), ...hazardsOf(verdict, cwd)].map((
    { failure: { id, status, known, program, build }, alsoFails, runtime: _, ...rest },
  ) => ({
    ...rest,
    isHazard: status !== "fail",
    known,
    failures: [id, ...alsoFails],
    program,
    build,
  }));

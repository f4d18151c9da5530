/** A finding as a paragraph: what is wrong and where, the usual fix, and the few calls that show it. */
import { explain } from "../conformance/verdict/outcome.ts";
import { type Located, oneLine } from "./findings.ts";

const MOST = { lines: 12, columns: 150 };

export interface FindingOptions {
  cwd: string;
  verbose?: boolean;
  showsReplay?: boolean;
}

const headOf = ({ file, line, column, message, id, failure }: Located): string =>
  `${file}:${line}:${column}: ${failure.status === "fail" ? "" : "hazard: "}${message} [${id}]`;

/** The lines inside the function of an excerpt. The middle of a long one is left out. */
function callsIn(excerpt: string = ""): string[] {
  const lines = excerpt.split("\n").slice(1, -1).map((line) =>
    line.length > MOST.columns ? `${line.slice(0, MOST.columns)}…` : line
  );
  const cut = lines.length - MOST.lines;
  return cut > 1 ? lines.toSpliced(MOST.lines / 2, cut, `  … ${cut} more lines`) : lines;
}

/** A hazard gets only its first line, unless the report is verbose. */
export function findingText(
  finding: Located,
  { cwd, verbose, showsReplay }: FindingOptions,
): string[] {
  const {
    fix,
    programFile,
    runtime,
    alsoFails,
    failure,
    failure: { status, excerpt, steps, replay },
  } = finding;
  if (status !== "fail" && !verbose) return [headOf(finding)];
  const [rule, ...whole] = explain(failure, runtime);
  const seen = failure.finding?.seen;
  return [
    headOf(finding),
    ...fix ? [`  fix: ${fix}`] : [],
    ...verbose
      ? [
        `  it fails ${rule}`,
        ...whole,
        ...alsoFails.length > 0 ? [`  the same cause fails ${alsoFails.join(", ")}`] : [],
      ]
      : [
        ...seen ? [`  seen: ${oneLine(seen, cwd)}`] : [],
        ...(steps?.map((line) => `  ${line}`) ?? callsIn(excerpt)).map((line) => `  ${line}`),
        ...replay && showsReplay ? [`  replay: ${replay}`] : [],
      ],
    ...programFile ? [`  whole program, which is not confined: ${programFile}`] : [],
  ];
}

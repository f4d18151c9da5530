/** The report on several C++ classes: the failures as a compiler would print them, then the hazards, and at the end a table. */
import type { CppVerdict } from "../conformance/cpp/verdict/conclude.ts";
import type { LeftOut } from "../conformance/kinds/kind.ts";
import { hasFinding, isSound, unexpectedPasses } from "../conformance/verdict/known_failures.ts";
import { whyUndecided } from "../conformance/verdict/outcome.ts";
import { conformanceText, type TextOptions } from "./conformance_text.ts";
import { table } from "./document.ts";
import { plain } from "./escape.ts";
import { findingText } from "./finding_text.ts";
import { findingsOf, fromFolder, hazardsOf, placeOf, shortPath, Shown } from "./findings.ts";
import { terminalTable } from "./terminal.ts";

export const INTERRUPTED = "the run was interrupted before its check had ended";

/** With more classes than this, the table has only those that need the user. */
const MOST_ROWS = 30;
const MOST_HAZARDS = 15;

export function resultOf(verdict: CppVerdict): string {
  if (verdict.error !== undefined) return "not checked";
  if (hasFinding(verdict)) return "DOES NOT CONFORM";
  if (!isSound(verdict)) return "undecided";
  return verdict.conforms ? "conforms" : "fails only what is known";
}

type Options = TextOptions & { cwd: string; isInterrupted?: boolean };

const lines = (all: string[]): string => all.map(plain).join("\n");
const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;

/** What is printed of one class as soon as it is known: its new failures, if it has any. */
export function failuresText(verdict: CppVerdict, shown: Shown, options: Options): string {
  return lines(
    findingsOf(verdict, options.cwd).filter(({ failure }) => !failure.known)
      .flatMap((each) => {
        const other = shown.before(each, verdict.name);
        return [
          ...other
            ? [`${verdict.name} fails by the same code as ${other} (${each.id})`]
            : findingText(each, options),
          "",
        ];
      }),
  );
}

function hazardLines(verdicts: readonly CppVerdict[], options: Options): string[] {
  const seen = new Shown();
  const all = verdicts.flatMap((verdict) =>
    hazardsOf(verdict, options.cwd).filter((each) => !seen.before(each, verdict.name))
  );
  const shown = all.slice(0, options.verbose ? Infinity : MOST_HAZARDS);
  const rest = all.length - shown.length;
  return [
    ...shown.flatMap((each) => findingText(each, options)),
    ...rest > 0 ? [`and ${counted(rest, "more hazard")}, which --verbose lists`] : [],
  ];
}

function leftOutLines(leftOut: readonly LeftOut[], { cwd, verbose }: Options): string[] {
  return [...Map.groupBy(leftOut, ({ why }) => why)].flatMap(([why, all]) => [
    `left out: ${counted(all.length, all[0]!.noun)} ${why}${verbose ? ":" : ""}`,
    ...verbose ? all.map(({ name }) => `  ${shortPath(name, cwd)}`).sort() : [],
  ]);
}

/** Each text once, after the classes that it is about. */
function grouped(all: { name: string; text: string }[], most: number): string[] {
  return [...Map.groupBy(all, ({ text }) => text)].flatMap(([text, same]) => {
    const rest = same.length - most;
    const names = same.slice(0, most).map(({ name }) => name).join(", ");
    return `${names}${rest > 0 ? ` and ${rest} more` : ""}: ${text}`.split("\n");
  });
}

function tableOf(verdicts: readonly CppVerdict[], { cwd, verbose }: Options): string[] {
  const isSettled = (each: CppVerdict): boolean =>
    !hasFinding(each) && (isSound(each) || !!each.isAccepted);
  const shown = verdicts.filter((each) =>
    verbose || verdicts.length <= MOST_ROWS || !isSettled(each)
  );
  const isOfModules = verdicts.some(({ semantics }) => semantics === "disposable");
  const rows = shown.map((verdict) => {
    const { file, line } = placeOf(verdict, undefined, cwd);
    const { name, members, coverage, isAccepted } = verdict;
    return [
      name,
      resultOf(verdict) +
      (isAccepted && isSettled(verdict) && !isSound(verdict) ? ", accepted" : ""),
      members ? `${members.called} of ${members.of}` : "",
      ...isOfModules ? [] : [coverage?.total ? `${coverage.reached} of ${coverage.total}` : ""],
      `${file}:${line}`,
    ];
  });
  const rest = verdicts.length - shown.length;
  return [
    ...table([
      "class",
      "verdict",
      "members called",
      ...isOfModules ? [] : ["releases reached"],
      "declared at",
    ], rows).map((
      each,
    ) => terminalTable(each)),
    rest > 0 ? `not in the table: ${counted(rest, "class")} that conform or are accepted` : "",
  ];
}

/** What is printed once all the classes are done. */
export function projectText(
  verdicts: readonly CppVerdict[],
  leftOut: readonly LeftOut[],
  options: Options,
): string {
  const { cwd, verbose = false } = options;
  const lacks = verdicts.filter(({ error }) => error !== INTERRUPTED).flatMap((verdict) => {
    const [reason] = verdict.isAccepted && !verbose || hasFinding(verdict)
      ? []
      : whyUndecided(verdict);
    const passes = unexpectedPasses(verdict);
    return [
      ...reason ? [fromFolder(reason, cwd)] : [],
      ...passes.length > 0
        ? [`UNEXPECTED PASS, to take off the known failures: ${passes.join(", ")}`]
        : [],
    ].map((text) => ({ name: verdict.name, text }));
  });
  const notes = verdicts.flatMap(({ name, notes = [] }) => notes.map((text) => ({ name, text })));
  const unchecked = verdicts.filter((each) => each.conforms === null || each.error !== undefined);
  const failing = verdicts.filter(hasFinding).length;
  const accepted =
    verdicts.flatMap((each) => findingsOf(each, cwd)).filter(({ failure }) => failure.known).length;
  const total = `checked ${verdicts.length - unchecked.length} of ${verdicts.length} classes; ${
    failing === 0
      ? `no ${accepted > 0 ? "new " : ""}finding`
      : `${failing} ${failing === 1 ? "does" : "do"} not conform`
  }${accepted > 0 ? `; ${counted(accepted, "finding")} accepted` : ""}${
    verbose ? "" : ". --verbose has every program, and names all that was left out."
  }`;
  const isRed = verdicts.some((each) => hasFinding(each) || !isSound(each) && !each.isAccepted);
  return [
    lines(hazardLines(verdicts, options)),
    verbose
      ? conformanceText(verdicts.filter(({ error }) => error === undefined), {
        ...options,
        onlySummaries: true,
      })
      : "",
    ...tableOf(verdicts, options),
    lines(grouped(lacks, verbose ? Infinity : 4)),
    verbose ? "" : lines(grouped(notes, 1)),
    lines([
      ...leftOutLines(leftOut, options),
      total,
      ...isRed && !options.isInterrupted
        ? [
          "To accept all this for now, so that only something new fails, add --known-failures FILE --accept.",
        ]
        : [],
    ]),
  ].filter(Boolean).join("\n\n");
}

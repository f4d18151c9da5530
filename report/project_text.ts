/** The report on several C++ classes: each result with its findings as a compiler would print them, and at the end a table. */
import {
  hasFinding,
  isSound,
  NOT_CHECKED,
  unexpectedPasses,
} from "../conformance/verdict/known_failures.ts";
import type { CppVerdict } from "../conformance/cpp/verdict/conclude.ts";
import { whyUndecided } from "../conformance/verdict/outcome.ts";
import { acceptance, conformanceText, type TextOptions } from "./conformance_text.ts";
import { table } from "./document.ts";
import { plain } from "./escape.ts";
import { type Finding, findingsOf, placeOf, shortPath } from "./findings.ts";
import { terminalTable } from "./terminal.ts";

function paragraph(
  { file, line, column, message, failure, alsoFails }: Finding,
  verbose: boolean,
): string[] {
  const { id, program = "", build, excerpt, replay, status } = failure;
  const isFolded = !verbose && excerpt;
  return [
    `${file}:${line}:${column}: ${status === "fail" ? "" : "hazard: "}${message} [${id}]`,
    ...(isFolded ? excerpt : program).trimEnd().split("\n").filter(Boolean).map((each) =>
      `    ${each}`
    ),
    ...build && !isFolded ? [`  Save this as repro.cpp, and run: ${build}`] : [],
    ...alsoFails.length > 0 ? [`  the same cause fails ${alsoFails.join(", ")}`] : [],
    ...replay ? [`  ${isFolded ? "for the whole program" : "replay"}: ${replay}`] : [],
  ];
}

export const INTERRUPTED = "the run was interrupted before its check had ended";

export function resultOf(verdict: CppVerdict): string {
  if (verdict.error !== undefined) return "not checked";
  if (hasFinding(verdict)) return "DOES NOT CONFORM";
  if (!isSound(verdict)) return "undecided";
  return verdict.conforms ? "conforms" : "fails only what is known";
}

type Options = TextOptions & { cwd: string; isInterrupted?: boolean };

/** A file or a class that a project's check left out. `why` follows the words "3 headers" or "3 classes". */
export interface LeftOut {
  noun: "header" | "class";
  name: string;
  why: string;
}

const lines = (all: string[]): string => all.map(plain).join("\n");

/** What is printed of one class as soon as it is known. */
export function classText(verdict: CppVerdict, { cwd, verbose = false }: Options): string {
  const hazards = verdict.scenarios.filter(({ status, program }) =>
    status === "unguarded" && program
  );
  const findings = [
    ...findingsOf(verdict, cwd).filter(({ failure }) => !failure.known),
    ...findingsOf(verdict, cwd, hazards),
  ];
  return lines([
    `${verdict.name}: ${resultOf(verdict)}`,
    ...findings.flatMap((each) => [...paragraph(each, verbose), ""]),
  ]);
}

function leftOutLines(leftOut: readonly LeftOut[], { cwd, verbose }: Options): string[] {
  return [...Map.groupBy(leftOut, ({ why }) => why)].flatMap(([why, all]) => {
    const { noun } = all[0]!;
    const count = `${all.length} ${noun}${all.length === 1 ? "" : noun === "class" ? "es" : "s"}`;
    return [
      `left out: ${count} ${why}${verbose ? ":" : "; --verbose names them"}`,
      ...verbose ? all.map(({ name }) => `  ${shortPath(name, cwd)}`).sort() : [],
    ];
  });
}

/** What is printed once all the classes are done. */
export function projectText(
  verdicts: readonly CppVerdict[],
  leftOut: readonly LeftOut[],
  options: Options,
): string {
  const { cwd, verbose = false } = options;
  const rows = verdicts.map((verdict) => {
    const { file, line } = placeOf(verdict, undefined, cwd);
    const { name, members, coverage } = verdict;
    return [
      name,
      resultOf(verdict),
      members ? `${members.called} of ${members.of}` : "",
      coverage?.total ? `${coverage.reached} of ${coverage.total}` : "",
      `${file}:${line}`,
    ];
  });
  const lacks = verdicts.filter(({ error }) => error !== INTERRUPTED).flatMap((verdict) => {
    const [reason] = hasFinding(verdict) ? [] : whyUndecided(verdict);
    const passes = unexpectedPasses(verdict);
    return [
      ...reason ? `${verdict.name}: ${reason.replaceAll(`${cwd}/`, "")}`.split("\n") : [],
      ...verdict.isAccepted ? [`${verdict.name}: ${acceptance(verdict)}`] : [],
      ...passes.length > 0
        ? [`${verdict.name}: UNEXPECTED PASS, to take off the known failures: ${passes.join(", ")}`]
        : [],
    ];
  });
  const notes = [
    ...Map.groupBy(
      verdicts.flatMap(({ name, notes = [] }) => notes.map((note) => ({ name, note }))),
      ({ note }) => note,
    ),
  ]
    .map(([note, { 0: first, length }]) =>
      `${first!.name}${length > 1 ? ` and ${length - 1} more` : ""}: ${note}`
    );
  const unchecked = verdicts.filter((each) => !hasFinding(each) && !isSound(each));
  const unaccepted = unchecked.filter(({ isAccepted }) => !isAccepted);
  const failing = verdicts.filter(hasFinding).length;
  const total = `checked ${verdicts.length - unchecked.length} of ${verdicts.length} classes; ${
    failing === 0 ? "no finding" : `${failing} ${failing === 1 ? "does" : "do"} not conform`
  }${verbose ? "" : ". --verbose names the members that were not called."}`;
  return [
    verbose
      ? conformanceText(verdicts.filter(({ error }) => error === undefined), {
        ...options,
        onlySummaries: true,
      })
      : "",
    ...table(["class", "verdict", "members called", "releases reached", "declared at"], rows).map((
      each,
    ) => terminalTable(each)),
    lines(lacks),
    verbose ? "" : lines(notes),
    lines([
      ...leftOutLines(leftOut, options),
      total,
      ...unaccepted.length > 0 && !options.isInterrupted
        ? [
          `To accept a class with no verdict, put "${
            unaccepted[0]!.name
          }: ${NOT_CHECKED}" in a file, and give that to --known-failures.`,
        ]
        : [],
    ]),
  ].filter(Boolean).join("\n\n");
}

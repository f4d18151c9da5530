/** The report on several C++ classes: each finding as a compiler would print it, and then a table. */
import { hasFinding, unexpectedPasses } from "../conformance/known_failures.ts";
import type { CppVerdict } from "../conformance/cpp/conclude.ts";
import type { Outcome } from "../conformance/outcome.ts";
import { conformanceText, type TextOptions } from "./conformance_text.ts";
import { table } from "./document.ts";
import { plain } from "./escape.ts";
import { type Finding, findingsOf, placeOf } from "./findings.ts";
import { terminalTable } from "./terminal.ts";

/** Our elements are the same in every program that has them, and most of its length. */
const HELPERS = /^struct Tracked/m;

function paragraph(
  { file, line, column, message, failure, alsoFails }: Finding,
  verbose: boolean,
): string[] {
  const { id, program = "", build, replay, status } = failure;
  const body = program.match(/^void run\(\) \{\n[^]*?\n\}$/m)?.[0];
  const isFolded = !verbose && body && HELPERS.test(program);
  return [
    `${file}:${line}:${column}: ${status === "fail" ? "" : "hazard: "}${message} [${id}]`,
    ...(isFolded ? body : program).trimEnd().split("\n").filter(Boolean).map((each) =>
      `    ${each}`
    ),
    ...build && !isFolded ? [`  Save this as repro.cpp, and run: ${build}`] : [],
    ...alsoFails.length > 0 ? [`  the same cause fails ${alsoFails.join(", ")}`] : [],
    ...replay ? [`  ${isFolded ? "for the whole program" : "replay"}: ${replay}`] : [],
  ];
}

function resultOf(verdict: CppVerdict): string {
  if (verdict.error !== undefined) return "not checked";
  if (hasFinding(verdict)) return "DOES NOT CONFORM";
  return verdict.conforms === null
    ? "undecided"
    : verdict.conforms
    ? "conforms"
    : "fails only what is known";
}

export function projectText(
  verdicts: readonly CppVerdict[],
  options: TextOptions & { cwd: string },
): string {
  const { cwd, verbose = false } = options;
  const having = ({ scenarios }: CppVerdict, status: string): Outcome[] =>
    scenarios.filter((each) => each.status === status);
  const hazardsOf = (verdict: CppVerdict): Outcome[] =>
    having(verdict, "unguarded").filter(({ program }) => program);
  const findings = verdicts.flatMap((verdict) => [
    ...findingsOf(verdict, cwd).filter(({ failure }) => !failure.known),
    ...findingsOf(verdict, cwd, hazardsOf(verdict)),
  ]);
  const rows = verdicts.map((verdict) => {
    const { file, line } = placeOf(verdict, undefined, cwd);
    const { name, members } = verdict;
    return [
      name,
      resultOf(verdict),
      members ? `${members.called} of ${members.of}` : "",
      `${file}:${line}`,
    ];
  });
  const lacks = verdicts.flatMap((verdict) => {
    const reason = verdict.error ??
      (verdict.conforms === null ? having(verdict, "undecided")[0]?.reason : undefined);
    const passes = unexpectedPasses(verdict);
    return [
      ...reason ? `${verdict.name}: ${reason.replaceAll(`${cwd}/`, "")}`.split("\n") : [],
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
  const checked = verdicts.filter(({ error, conforms }) =>
    error === undefined && conforms !== null
  );
  const failing = verdicts.filter(hasFinding).length;
  const total = `checked ${checked.length} of ${verdicts.length} classes; ${
    failing === 0 ? "no finding" : `${failing} ${failing === 1 ? "does" : "do"} not conform`
  }${verbose ? "" : ". --verbose names the members that were not called."}`;
  const lines = (all: string[]): string => all.map(plain).join("\n");
  return [
    ...findings.map((each) => lines(paragraph(each, verbose))),
    verbose
      ? conformanceText(verdicts.filter(({ error }) => error === undefined), {
        ...options,
        onlySummaries: true,
      })
      : "",
    ...table(["class", "verdict", "members called", "declared at"], rows).map((each) =>
      terminalTable(each)
    ),
    lines(lacks),
    verbose ? "" : lines(notes),
    total,
  ].filter(Boolean).join("\n\n");
}

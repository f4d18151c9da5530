import type { Scoreboard } from "../bench/analysis/scoreboard.ts";
import type { Result } from "../bench/analysis/result.ts";
import { costChart } from "./cost_charts.ts";
import { toCsv } from "./csv.ts";
import { type Block, type Section, section } from "./document.ts";
import { toHtml } from "./html.ts";
import { copyCharts, listAndCountChart, structCharts } from "./line_charts.ts";
import { markdownBlocks, toMarkdown } from "./markdown.ts";
import { standalone } from "./plot.ts";
import { advice } from "./sections/advice.ts";
import { runNames } from "./sections/common.ts";
import { conformance, notRanked } from "./sections/conformance.ts";
import { copies, thenAndNow } from "./sections/copies.ts";
import { FAQ_TITLE, faqAnswers } from "./sections/faq.ts";
import { otherWorkloads } from "./sections/families.ts";
import { hotPathTables } from "./sections/hot_paths.ts";
import { memory } from "./sections/memory.ts";
import { cautions, interruption, method } from "./sections/method.ts";
import { plugInSummary } from "./sections/plug_in_summary.ts";
import { bugTable, scoreboard } from "./sections/scoreboard.ts";
import { sideBySide } from "./sections/side_by_side.ts";
import { valueSize } from "./sections/values.ts";
import {
  comparisons,
  meaningOfMarks,
  otherClaims,
  rules,
  verdictTable,
} from "./sections/verdicts.ts";
import { JAVASCRIPT } from "../sandbox/runtimes.ts";

const TITLE = "ownbench results";
const INTRODUCTION =
  "ownbench checks and times ways of owning a resource, such as a reference count, a linked list of owners and an arena, in C++, JavaScript and Go.";

/** How each file of a report can be told, in this release and in earlier ones. */
export const SIGNATURE: RegExp =
  /^(# ownbench results\r?\n|implementation,workload,nsPerOp,|<svg [^>]*color="#1c2127"|<!doctype html>[^]*<title>ownbench results<|\/\/ From ownbench's scoreboard)/;

/** What a report is made from. The charts and the full tables are those of the first run. */
export interface Sources {
  runs: readonly Result[];
  board?: Scoreboard;
}

function findings({ runs }: Sources): Block[] {
  return [...faqAnswers(runs), ...listAndCountChart(runs[0]!)];
}

/** What a reader sees first, then the full tables, and then how the runs were made. */
function sectionsOf(sources: Sources): Section[] {
  const { runs, board } = sources;
  const [result, names] = [runs[0]!, runNames(runs)];
  const ofEach = (part: (run: Result) => Section[]): Section[] =>
    runs.flatMap((run, i) =>
      part(run).map((s) => runs.length > 1 ? { ...s, title: `${s.title}: ${names[i]}` } : s)
    );
  const faq = verdictTable(runs, true);
  const lead = findings(sources);
  const own = plugInSummary(result);
  const costs = costChart(result, JAVASCRIPT);
  const together = sideBySide(runs);
  const [libraries, ...libraryDetails] = scoreboard(board);
  const needs = advice(result);
  const isAboutOwn = own.length > 0 || needs.length === 0;
  const open = [
    ofEach(interruption),
    ofEach(notRanked),
    section("What this run found", "", isAboutOwn ? [...own, ...costs] : []),
    section(FAQ_TITLE, "", lead),
    section("The FAQ's claims on each runtime", meaningOfMarks(faq), faq),
    needs.map((s) => ({ ...s, blocks: [...s.blocks, ...isAboutOwn ? [] : costs] })),
    otherClaims(runs),
    libraries ?? [],
    together.lifetimeCosts,
  ].flat();
  const tables = [
    hotPathTables(result, costChart(result, "c++")),
    comparisons(runs),
    copies(result, copyCharts(result)),
    thenAndNow(result),
    memory(result),
    valueSize(result, "pass", structCharts(result, "pass")),
    valueSize(result, "struct", structCharts(result, "struct")),
    otherWorkloads(result),
    together.workloads,
    rules(runs),
    conformance(result),
    libraryDetails,
  ].flat();
  // A small run has nothing else to show, so its first table stays open.
  return [
    ...open,
    ...tables.map((s, index) => ({ ...s, folded: index > 0 || open.length > 1 })),
    ...[...ofEach((run) => cautions(run)), ...method(runs)].map((s) => ({ ...s, folded: true })),
  ];
}

/** The text of every file of a report, by name. */
export function siteFiles(sources: Sources): Map<string, string> {
  const sections = sectionsOf(sources);
  const charts = sections.flatMap(({ blocks }) => blocks).filter((block) =>
    typeof block === "object" && block.kind === "chart"
  );
  return new Map([
    ["index.html", toHtml(TITLE, sections, INTRODUCTION)],
    ["tables.md", toMarkdown(TITLE, sections, [INTRODUCTION])],
    ["cells.csv", toCsv(sources.runs)],
    ...charts.map((chart): [string, string] => [chart.file, standalone(chart)]),
  ]);
}

/** `readme` with the tables between its markers brought up to date. */
export function withHeadline(readme: string, sources: Sources): string {
  const parts = {
    headline: findings(sources).map((block) =>
      typeof block === "object" && block.kind === "chart"
        ? { ...block, file: `results/${block.file}` }
        : block
    ),
    advice: advice(sources.runs[0]!).flatMap(({ blocks }) => blocks),
    bugs: sources.board ? bugTable(sources.board) : [],
  };
  return Object.entries(parts).reduce(
    (text, [name, blocks]) =>
      text.replace(
        new RegExp(`(<!-- ${name} -->)[^]*(<!-- /${name} -->)`),
        (_, open, close) => `${open}\n\n${markdownBlocks(blocks)}\n\n${close}`,
      ),
    readme,
  );
}

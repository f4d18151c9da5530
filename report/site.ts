import type { Result } from "../analysis/result.ts";
import { copyCharts, hotPathCharts, standalone, structCharts } from "./charts.ts";
import { toCsv } from "./csv.ts";
import { toHtml } from "./html.ts";
import { markdownTable, toMarkdown } from "./markdown.ts";
import { choice } from "./sections/choice.ts";
import { conformance, notRanked } from "./sections/conformance.ts";
import { copies, threeWay } from "./sections/copies.ts";
import { otherWorkloads } from "./sections/families.ts";
import { headline, hotPathTables } from "./sections/hot_paths.ts";
import { memory } from "./sections/memory.ts";
import { cautions, interruption, method } from "./sections/method.ts";
import { valueSize } from "./sections/values.ts";
import { rules, speedTargets, verdicts } from "./sections/verdicts.ts";

const TITLE = "ownbench results";

/** The text of every file of a report, by name. */
export function siteFiles(result: Result): Map<string, string> {
  const charts = {
    hot: hotPathCharts(result),
    copies: copyCharts(result),
    structs: structCharts(result),
  };
  const sections = [
    interruption(result),
    verdicts(result),
    choice(result),
    notRanked(result),
    hotPathTables(result, charts.hot),
    speedTargets(result),
    copies(result, charts.copies),
    valueSize(result, charts.structs),
    memory(result),
    threeWay(result),
    otherWorkloads(result),
    rules(result),
    conformance(result),
    cautions(result),
    method(result),
  ].flat();
  return new Map([
    ["index.html", toHtml(TITLE, sections)],
    ["tables.md", toMarkdown(TITLE, sections)],
    ["cells.csv", toCsv(result)],
    ...Object.values(charts).flat().map((
      chart,
    ): [string, string] => [chart.file, standalone(chart)]),
  ]);
}

/** `readme` with the table between its headline markers brought up to date. */
export function withHeadline(readme: string, result: Result): string {
  const table = headline(result).map(markdownTable).join("");
  return readme.replace(
    /(<!-- headline -->)[^]*(<!-- \/headline -->)/,
    (_, open, close) => `${open}\n\n${table}\n\n${close}`,
  );
}

import {
  type Block,
  type Entry,
  fieldsOf,
  isNumeric,
  type Item,
  legendOf,
  partsOf,
  type Section,
  type Table,
} from "./document.ts";
import { markup } from "./escape.ts";
import { SCRIPT, STYLE } from "./page_assets.ts";
import { gaugeSvg } from "./gauge.ts";

const linked = (content: string, href?: string): string =>
  href ? `<a href="${markup(href)}">${content}</a>` : content;

/** Keeps each word whole, hyphens and all, except after a `::`. A word too long for a phone may break anywhere. */
function unbroken(text: string): string {
  return text.split(/(?<=::)|( )/).filter(Boolean).map((word) =>
    word.length > 30
      ? `<span class="long">${markup(word)}</span>`
      : word.includes("-")
      ? `<span class="whole">${markup(word)}</span>`
      : markup(word) + (word.endsWith("::") ? "<wbr>" : "")
  ).join("");
}

function cell(entry: Entry, column: number, { columns, unsorted }: Table): string {
  const { text, note, sort, tone, gauge, href } = fieldsOf(entry);
  const attributes = (sort === undefined ? "" : ` data-sort="${sort}"`) +
    (tone ? ` class="${tone}"` : "") +
    (unsorted && column > 0 ? ` data-label="${markup(columns[column]!)}"` : "");
  const content = linked(unbroken(text), href) + (note ? ` <small>${unbroken(note)}</small>` : "");
  if (gauge) {
    return `<td${attributes}><div class="gauged">${
      gaugeSvg(gauge)
    }<span>${content}</span></div></td>`;
  }
  return column === 0
    ? `<th scope="row"${attributes}>${content}</th>`
    : `<td${attributes}>${content}</td>`;
}

function htmlTable(table: Table): string {
  const heads = table.columns.map((title, i) =>
    `<th scope="col"${isNumeric(table, i) ? ' class="number"' : ""}>${
      table.unsorted ? markup(title) : `<button type="button">${markup(title)}</button>`
    }</th>`
  );
  const legend = legendOf(table);
  const rows = table.rows.map((row) =>
    `<tr>${row.map((entry, i) => cell(entry, i, table)).join("")}</tr>`
  );
  return `${table.caption ? `<h3>${markup(table.caption)}</h3>` : ""}${
    legend && `<p class="legend">${legend}</p>`
  }
<div class="scroll" tabindex="0"><table${table.unsorted ? ' class="verdicts"' : ""}><thead><tr>${
    heads.join("")
  }</tr></thead><tbody>
${rows.join("\n")}
</tbody></table></div>`;
}

function listItem(item: Item): string {
  const { id, lead, phrases } = partsOf(item);
  return `<li${id ? ` id="${markup(id)}"` : ""}>${lead ? `<strong>${markup(lead)}</strong>` : ""}${
    phrases.map(fieldsOf).map(({ text, href }) => linked(markup(text), href)).join("")
  }</li>`;
}

function render(block: Block): string {
  if (typeof block === "string") return `<p>${markup(block)}</p>`;
  if (block.kind === "list") {
    return `<ul>${block.items.map(listItem).join("")}</ul>`;
  }
  if (block.kind === "table") return htmlTable(block);
  return `<figure><figcaption>${markup(block.title)}</figcaption>${block.svg}</figure>`;
}

/** One page that loads nothing else. */
export function toHtml(title: string, sections: readonly Section[], introduction: string): string {
  const anchor = (name: string): string =>
    name.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/-$/, "");
  const [open, folded] = [sections.filter((s) => !s.folded), sections.filter((s) => s.folded)];
  const body = ({ blocks }: Section): string => blocks.map(render).join("\n");
  const bodies = open.map((s) =>
    `<section id="${anchor(s.title)}"><h2>${markup(s.title)}</h2>\n${body(s)}</section>`
  );
  const details = folded.map((s) =>
    `<details id="${anchor(s.title)}"><summary>${markup(s.title)}</summary>\n${body(s)}</details>`
  );
  if (details.length > 0) {
    bodies.push(`<section id="full-tables"><h2>Full tables</h2>\n${details.join("\n")}</section>`);
  }
  const links = [...open.slice(1).map((s) => s.title), ...details.length > 0 ? ["Full tables"] : []]
    .map((name) => `<a href="#${anchor(name)}">${markup(name)}</a>`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${markup(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<header><h1>${markup(title)}</h1><p>${markup(introduction)}</p></header>
<main>
${bodies.toSpliced(1, 0, `<nav>${links.join(" ")}</nav>`).join("\n")}
</main>
<script>${SCRIPT}</script>
</body>
</html>
`;
}

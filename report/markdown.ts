import {
  type Block,
  type Entry,
  fieldsOf,
  isNumeric,
  legendOf,
  partsOf,
  type Phrase,
  type Section,
  type Table,
} from "./document.ts";
import { markdown } from "./escape.ts";

/** A link within the page has nothing to lead to, since Markdown gives an item no id. */
function phrase(given: Phrase): string {
  const { text, href } = fieldsOf(given);
  const space = text.match(/^ */)![0];
  return href && !href.startsWith("#") ? `[${markdown(text)}](${href})` : space + markdown(text);
}

function row(entries: readonly Entry[]): string {
  const texts = entries.map(fieldsOf).map(({ text, note, href }) =>
    href && !note ? phrase({ text, href }) : markdown(note ? `${text} (${note})` : text)
  );
  return `| ${texts.join(" | ")} |`;
}

function markdownTable(table: Table): string {
  const rule = `| ${
    table.columns.map((_, i) => isNumeric(table, i) ? "---:" : "---").join(" | ")
  } |`;
  const caption = table.caption ? [`**${markdown(table.caption)}**`, ""] : [];
  const lines = [...caption, row(table.columns), rule, ...table.rows.map(row)];
  return [lines.join("\n"), legendOf(table)].filter(Boolean).join("\n\n");
}

function render(block: Block): string {
  if (typeof block === "string") return markdown(block);
  if (block.kind === "list") {
    return block.items.map(partsOf).map(({ lead, phrases }) =>
      `- ${lead ? `**${markdown(lead)}**` : ""}${phrases.map(phrase).join("")}`
    ).join("\n");
  }
  return block.kind === "table"
    ? markdownTable(block)
    : `![${markdown(block.title)}](${block.file})`;
}

export function markdownBlocks(blocks: readonly Block[]): string {
  return blocks.map(render).join("\n\n");
}

export function toMarkdown(
  title: string,
  sections: readonly Section[],
  introduction: string[] = [],
): string {
  const parts = sections.flatMap((s) => [`## ${markdown(s.title)}`, ...s.blocks.map(render)]);
  return `${[`# ${markdown(title)}`, ...introduction.map(markdown), ...parts].join("\n\n")}\n`;
}

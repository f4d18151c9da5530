import {
  type Block,
  type Entry,
  fieldsOf,
  isNumeric,
  type Section,
  type Table,
} from "./document.ts";
import { markdown } from "./escape.ts";

function row(entries: readonly Entry[]): string {
  const texts = entries.map(fieldsOf).map(({ text, note }) =>
    markdown(note ? `${text} (${note})` : text)
  );
  return `| ${texts.join(" | ")} |`;
}

function markdownTable(table: Table): string {
  const rule = `| ${
    table.columns.map((_, i) => isNumeric(table, i) ? "---:" : "---").join(" | ")
  } |`;
  const caption = table.caption ? [`**${markdown(table.caption)}**`, ""] : [];
  return [...caption, row(table.columns), rule, ...table.rows.map(row)].join("\n");
}

function render(block: Block): string {
  if (typeof block === "string") return markdown(block);
  if (block.kind === "list") return block.items.map((item) => `- ${markdown(item)}`).join("\n");
  return block.kind === "table"
    ? markdownTable(block)
    : `![${markdown(block.title)}](${block.file})`;
}

export function markdownBlocks(blocks: readonly Block[]): string {
  return blocks.map(render).join("\n\n");
}

export function toMarkdown(title: string, sections: readonly Section[]): string {
  const parts = sections.flatMap((s) => [`## ${markdown(s.title)}`, ...s.blocks.map(render)]);
  return `${[`# ${markdown(title)}`, ...parts].join("\n\n")}\n`;
}

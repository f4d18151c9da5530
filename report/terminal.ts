import { type Block, fieldsOf, isNumeric, type Section, type Table } from "./document.ts";
import { plain } from "./escape.ts";

const WIDTH = 100;

function wrap(text: string, indent: string = ""): string {
  const lines = plain(text).match(new RegExp(`\\S.{0,${WIDTH - 3}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.join(`\n${indent}`);
}

export function terminalTable(table: Table): string {
  const rows = [table.columns, ...table.rows].map((row) =>
    row.map(fieldsOf).map(({ text, note }) => plain(note ? `${text} (${note})` : text))
  );
  const widths = table.columns.map((_, column) =>
    Math.min(WIDTH, rows.reduce((most, row) => Math.max(most, row[column]!.length), 0))
  );
  const numeric = table.columns.map((_, column) => isNumeric(table, column));
  const lines = rows.map((row) =>
    row.map((text, i) => numeric[i] ? text.padStart(widths[i]!) : text.padEnd(widths[i]!)).join(
      "  ",
    ).trimEnd()
  );
  return [...table.caption ? [plain(table.caption)] : [], ...lines].join("\n");
}

function render(block: Block): string[] {
  if (typeof block === "string") return [wrap(block)];
  if (block.kind === "list") return [block.items.map((item) => `- ${wrap(item, "  ")}`).join("\n")];
  return block.kind === "table" ? [terminalTable(block)] : [];
}

export function toTerminal(sections: readonly Section[]): string {
  return sections.flatMap((
    { title, blocks },
  ) => [`== ${plain(title)} ==`, ...blocks.flatMap(render)])
    .join("\n\n");
}

import {
  type Block,
  fieldsOf,
  isNumeric,
  legendOf,
  partsOf,
  type Section,
  type Table,
} from "./document.ts";
import { plain } from "./escape.ts";

const WIDTH = 100;

/** Lines of at most `width` characters, broken at spaces if there are any. */
function linesOf(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{1,${width}}`, "g")) ?? [];
}

function wrap(text: string, indent: string = ""): string {
  return linesOf(plain(text), WIDTH - 2).join(`\n${indent}`);
}

/** With `fits`, the widest columns of text are wrapped until the table fits a terminal. */
export function terminalTable(table: Table, fits: boolean = false): string {
  const rows = [table.columns, ...table.rows].map((row) =>
    row.map(fieldsOf).map(({ text, note }) => plain(note ? `${text} (${note})` : text))
  );
  const widths = table.columns.map((_, column) =>
    Math.min(WIDTH, rows.reduce((most, row) => Math.max(most, row[column]!.length), 0))
  );
  const numeric = table.columns.map((_, column) => isNumeric(table, column));
  while (fits && widths.reduce((sum, width) => sum + 2 + width) > WIDTH) {
    const weights = widths.map((width, i) => numeric[i] ? width / 2 : width);
    const widest = weights.indexOf(Math.max(...weights));
    if (widths[widest]! <= 8) break;
    widths[widest]!--;
  }
  const lines = rows.flatMap((row) => {
    const cells = row.map((text, i) =>
      fits && text.length > widths[i]! ? linesOf(text, widths[i]!) : [text]
    );
    return Array.from(
      { length: Math.max(...cells.map(({ length }) => length)) },
      (_, line) =>
        cells.map((cell, i) => (cell[line] ?? "")[numeric[i] ? "padStart" : "padEnd"](widths[i]!))
          .join("  ").trimEnd(),
    );
  });
  return [...table.caption ? [wrap(table.caption)] : [], ...lines].join("\n");
}

function render(block: Block): string[] {
  if (typeof block === "string") return [wrap(block)];
  if (block.kind !== "list") return block.kind === "table" ? [terminalTable(block, true)] : [];
  const items = block.items.map(partsOf).map(({ lead = "", phrases }) =>
    lead + phrases.map((each) => fieldsOf(each).text).join("")
  );
  return [items.map((item) => `- ${wrap(item, "  ")}`).join("\n")];
}

export function toTerminal(sections: readonly Section[]): string {
  return sections.flatMap(({ title, blocks }) => {
    // The tables of a section are close together, so they share one legend.
    const rows = blocks.flatMap((block) =>
      typeof block === "object" && block.kind === "table" ? block.rows : []
    );
    return [
      `== ${plain(title)} ==`,
      ...[...blocks, legendOf({ rows })].filter(Boolean).flatMap(render),
    ];
  }).join("\n\n");
}

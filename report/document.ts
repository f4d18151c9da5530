import type { Interval } from "../bench/analysis/result.ts";

type Tone = "good" | "bad" | "unsure";

export type Gauge = Interval & { bar: number; tone: Tone };

/** A table cell. All text is plain: each output format escapes it. */
export type Entry = string | {
  text: string;
  /** Secondary text, such as an interval. */
  note?: string;
  /** What the column sorts by. Marks the cell as a number. */
  sort?: number;
  /** Colours what the text already says. */
  tone?: Tone;
  /** A picture of the figure, for a format that can draw. */
  gauge?: Gauge;
};

export interface Table {
  kind: "table";
  caption?: string;
  columns: string[];
  rows: Entry[][];
  /** A few rows that read as a whole, and need no sorting. */
  unsorted?: true;
}

export interface Chart {
  kind: "chart";
  file: string;
  title: string;
  svg: string;
}

export type Block = string | Table | Chart | { kind: "list"; items: string[] };

/** What every format renders. */
export interface Section {
  title: string;
  blocks: Block[];
  /** Whether a page shows only its title, until the reader opens it. */
  folded?: boolean;
}

/** A table, or nothing if it has no rows. */
export function table(columns: string[], rows: Entry[][], caption?: string): Table[] {
  return rows.length > 0 ? [{ kind: "table", caption, columns, rows }] : [];
}

export function list(items: string[]): Block[] {
  return items.length > 0 ? [{ kind: "list", items }] : [];
}

/** A section, or nothing if it has no content. The introduction alone does not count. */
export function section(title: string, introduction: string, content: Block[]): Section[] {
  return content.length > 0
    ? [{ title, blocks: [...introduction ? [introduction] : [], ...content] }]
    : [];
}

export function fieldsOf(entry: Entry): Exclude<Entry, string> {
  return typeof entry === "string" ? { text: entry } : entry;
}

export function isNumeric({ rows }: Table, column: number): boolean {
  return rows.some((row) => fieldsOf(row[column]!).sort !== undefined);
}

/** Three significant digits, and no exponent. */
export function figure(value: number): string {
  const size = Math.abs(value);
  return size >= 999.5
    ? Math.round(value).toLocaleString("en")
    : value.toFixed(size >= 99.95 ? 0 : size >= 9.995 ? 1 : 2);
}

export function range({ low, high }: Pick<Interval, "low" | "high">): string {
  return `${figure(low)}–${figure(high)}`;
}

export function numberEntry(value: number | undefined, unit: string = ""): Entry {
  return value === undefined ? "" : { text: figure(value) + unit, sort: value };
}

export function intervalEntry(interval: Interval, unit: string = ""): Exclude<Entry, string> {
  return { text: figure(interval.value) + unit, note: range(interval), sort: interval.value };
}

import { isNoisy } from "../bench/analysis/cells.ts";
import type { Interval } from "../bench/analysis/result.ts";

type Tone = "good" | "bad" | "unsure";

export type Gauge = Interval & { bar: number; tone: Tone };

/** What a table says beside itself, for each of these that one of its entries uses. */
const TERMS = {
  "baseline": "The baseline is a plain reference that owns nothing, timed in the same rounds.",
  "range": "A range is a 95% interval.",
  "time": "That of a time holds for its run alone, since a machine's speed changes between runs.",
  "noisy": "A noisy figure is uncertain by over 10%.",
  "optimized away":
    "Optimized away means that the compiler has probably removed the work, so the time is not its cost.",
};

export type Term = keyof typeof TERMS;

/** These also stand beside the figure itself. */
const MARKED: Term[] = ["noisy", "optimized away"];

/** Text that may lead somewhere. Only ownbench's own data gives an `href`. */
export type Phrase = string | { text: string; href: string };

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
  href?: string;
  terms?: Term[];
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

/** An item of a list. With an `id`, a link can lead to it. */
export type Item = string | { id?: string; lead?: string; phrases: Phrase[] };

export type Block = string | Table | Chart | { kind: "list"; items: Item[] };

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

export function list(items: Item[]): Block[] {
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

/** `lead` is the start of the item, which a format may make stand out. */
export function partsOf(item: Item): Exclude<Item, string> {
  return typeof item === "string" ? { phrases: [item] } : item;
}

/** What the words and the ranges in a table mean. */
export function legendOf({ rows }: Pick<Table, "rows">): string {
  const used = new Set(rows.flat().flatMap((entry) => fieldsOf(entry).terms ?? []));
  return Object.entries(TERMS).filter(([term]) => used.has(term as Term)).map(([, text]) => text)
    .join(" ");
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

/** A figure with its range. It is called noisy only if that very range is wide. */
export function intervalEntry(
  interval: Interval,
  unit: string = "",
  ...terms: Term[]
): Exclude<Entry, string> {
  const marks = [...isNoisy(interval) ? ["noisy" as const] : [], ...terms];
  return {
    text: figure(interval.value) + unit,
    note: [range(interval), ...marks.filter((term) => MARKED.includes(term))].join(", "),
    sort: interval.value,
    terms: ["range", ...marks],
  };
}

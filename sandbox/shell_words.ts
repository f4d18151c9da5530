/** `word` as a shell needs it. */
export function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** An apostrophe in the middle of a word, as in a path that a tool has not quoted, opens no quotation. */
const PART = /\\(.)|"((?:\\.|[^"\\])*)"|(?:(?<![\p{L}\d])|(?<=(?:^|\s)-\w))'([^']*)'/gsu;

/** Splits at spaces as a shell would, with quotes and backslashes, and expands nothing. */
export function splitWords(text: string): string[] {
  const words = text.match(new RegExp(`(?:${PART.source}|\\S)+`, "gsu")) ?? [];
  return words.map((word) =>
    word.replace(
      PART,
      (_, escaped, double, single) => escaped ?? double?.replace(/\\(["\\])/g, "$1") ?? single,
    )
  );
}

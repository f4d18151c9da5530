/** Control and direction characters as visible escapes, so that foreign text cannot act. */
export function plain(text: string): string {
  return text.toWellFormed().replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** For text and attribute values in HTML and XML. */
export function markup(text: string): string {
  return plain(text).replace(/[&<>"']/g, (character) => ENTITIES[character]!);
}

/** For GitHub's Markdown: no emphasis, link, mention, tag, block or table border. */
export function markdown(text: string): string {
  return plain(text).trimStart()
    .replace(/[\\`*_[\]|~$#]|:(?=\/\/)|(?<=www)\.|^[-+=](?!\d)|(?<=^\d+)[.)](?= )/gi, "\\$&")
    .replace(/[&<>]/g, (character) => ENTITIES[character]!)
    .replace(/@/g, "@&#8203;");
}

/** One CSV field. An apostrophe keeps a spreadsheet from taking text for a formula. */
export function csvField(value: string | number | undefined): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = plain(value).replace(/^(?=\s*[=+\-@＝＋－＠])/, "'");
  // Where the separator is a semicolon, what follows one would start a field.
  const safe = text.replace(/;(?=[\s"]*[=+\-@])/g, ";'");
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** The names of classes and members, in any language. */

export function wordsOf(name: string): string[] {
  return name.split(
    /[\s_.:<>,-]+(?=\w|$)|(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=\p{L})|(?<=[A-Z])(?=[A-Z][a-z])/u,
  )
    .filter(Boolean).map((word) => word.toLowerCase());
}

/** Whether a qualified name matches one of the patterns of `--exclude`, in which `*` stands for anything. */
export function excluder(patterns: readonly string[] = []): (name: string) => boolean {
  const all = patterns.map((each) =>
    new RegExp(`^${each.replace(/^::/, "").split("*").map(RegExp.escape).join(".*")}$`)
  );
  return (name) => all.some((pattern) => pattern.test(name));
}

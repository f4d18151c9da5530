/** `a::B<int>::C` as `a::B::C`. */
export function withoutArguments(type: string): string {
  const shorter = type.replace(/\([^()]*\)|<[^<>()]*>/g, "");
  return shorter === type
    ? type.replace(/\b(typename|class|struct|const|template)\b|[\s*&]/g, "")
    : withoutArguments(shorter);
}

/** Whether a template's parameter that is declared as `kind` stands for a type. A concept is told by its name. */
export const isType = (kind: string): boolean =>
  /^((class|typename)( \w+)?|[A-Z]\w*[a-z]|std::[a-z_]+(?<!_t))$/.test(kind);

/** The namespaces and classes of a demangled function, and last its own name. A lambda counts as the function that it is in. */
export function pathOf(demangled: string): string[] {
  const [, operator = ""] = demangled.match(/^[^(]*?\boperator(\(\)|[^\w (]+| [^(]*)(?=[(<]|$)/) ??
    [];
  const name = demangled.replaceAll("(anonymous namespace)::", "").replace(/\[abi:\w+\]/g, "")
    .replace(/::(\{lambda|\$_\d|'lambda).*/, "").replace(`operator${operator}`, "operator");
  const path = withoutArguments(name.replace(/^[\w:*& ]+ (?=[\w:~]+[<(])/, "")).split("::");
  return path.with(-1, path.at(-1)!.endsWith("operator") ? `operator${operator}` : path.at(-1)!);
}

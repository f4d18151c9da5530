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

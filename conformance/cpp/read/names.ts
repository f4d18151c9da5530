/** `a::B<int>::C` as `a::B::C`. */
export function withoutArguments(type: string): string {
  const shorter = type.replace(/\([^()]*\)|<[^<>()]*>/g, "");
  return shorter === type
    ? type.replace(/\b(typename|class|struct|const|template)\b|[\s*&]/g, "")
    : withoutArguments(shorter);
}

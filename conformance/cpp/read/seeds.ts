/** Takes arguments from source code: its strings, and the large numbers at which it may start to behave differently. */

const TOKENS =
  /\/\*[^]*?\*\/|\/\/.*|^[ \t]*#[ \t]*(?:include|pragma|error|warning|line).*|\bextern\s*"C\+*"|\b\w*assert\w*\s*\(.*|'(?:\\.|[^'\\\n])+'|((?:"(?:\\.|[^"\\\n])*"\s*)+)|\b1[uUlL]*\s*<<\s*(\d+)|\b(0x[\da-f]+|[1-9][\d']*)[ul]*\b(?!\.)(?:\s*\*\s*(\d+)\b(?!\.))?/gim;
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r" };
/** Smaller numbers are tried in any case, and larger ones take too long as sizes. */
const [LEAST, MOST] = [71, 2 ** 21];

const unescaped = (literals: string): string =>
  [...literals.matchAll(/"((?:\\.|[^"\\])*)"/g)].map(([, inside]) =>
    inside!.replace(
      /\\(?:x([\da-f]{1,2})|([0-7]{1,3})|(.))/gi,
      (_, hex, octal, other) =>
        other
          ? ESCAPES[other] ?? other
          : String.fromCharCode(parseInt(hex ?? octal, hex ? 16 : 8) & 255),
    )
  ).join("");

/** At most that many, spread evenly. */
export function spread<T>(items: Iterable<T>, most: number): T[] {
  const all = [...new Set(items)];
  return all.filter((_, at) =>
    Math.floor(at * most / all.length) > Math.floor((at - 1) * most / all.length)
  );
}

/** `code` has one character for each byte. A format gets values, and what may be a path outside the scratch folder is left out. */
export function literalsIn(code: string): { texts: string[]; numbers: number[] } {
  const found = [...code.matchAll(TOKENS)];
  return {
    texts: found.flatMap(([, literals]) => literals ? unescaped(literals) : [])
      .map((text) =>
        text.replace(
          /%[-+ #\d.*lhz]*([a-zA-Z])/g,
          (_, sort) => sort === "s" || sort === "c" ? "x" : "1",
        )
      ).filter((text) => text && !/^[/~]|\.\.\/|^\w+:\/\//.test(text)),
    numbers: found.map(([, , shift, number, factor = 1]) =>
      shift ? 2 ** Number(shift) : Number(number?.replaceAll("'", "")) * Number(factor)
    )
      .filter((each) => each >= LEAST && each <= MOST).flatMap((each) => [each, each + 1]),
  };
}

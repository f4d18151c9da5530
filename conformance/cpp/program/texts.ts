/** Picks the texts that calls are given: ours, the class's own literals and the project's samples, some of them damaged. */
import type { Parameter } from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import { TEXTS } from "../guesses.ts";
import type { Random } from "../../programs/random.ts";

const numbers = new WeakMap<DriverBuild, Map<string, number>>();

/** The number by which calls refer to this text. */
export const numberOf = (build: DriverBuild, text: string): number =>
  numbers.getOrInsertComputed(build, () => new Map(build.texts.map((each, at) => [each, at])))
    .getOrInsertComputed(text, () => build.texts.push(text) - 1);

/** Cut short, with one byte changed, or with one entry twice, so that a parser takes a path for errors. */
function damaged(text: string, random: Random): string {
  const at = random.below(text.length);
  if (random.oneIn(3)) return text.slice(0, at);
  if (random.oneIn(2)) {
    const [entry, index] = random.pick(
      [...text.matchAll(random.oneIn(4) ? /( )(?=([^]+?)\1)/g : /([,;\n])(?=([^]+?)\1)/g)].map((
        found,
      ) => [found[1]! + found[2], found.index] as const),
    ) ?? ["", 0];
    return text.slice(0, index) + entry.slice(0, 500) + text.slice(index);
  }
  const other = random.oneIn(2)
    ? text[random.below(text.length)]
    : String.fromCharCode(1 + random.below(255));
  return text.slice(0, at) + (other ?? "") + text.slice(at + 1);
}

export function pickText(
  { literals, samples }: DriverBuild["seeds"],
  sort: Parameter["sort"],
  random: Random,
): string {
  const ours = (): string => random.pick(sort === "query" ? TEXTS.query : TEXTS.any)!;
  const literal = (): string => random.pick(literals) ?? ours();
  if (sort === "format") return ours();
  if (sort === "url") {
    return random.oneIn(2) ? random.pick(TEXTS.url)! : damaged(TEXTS.url[0]!, random);
  }
  if (sort === "name") {
    return random.oneIn(4) ? literal() : random.oneIn(3) ? ours() : random.pick(TEXTS.names)!;
  }
  if (samples.length > 0 && random.below(4) < (sort === "any" ? 1 : 3)) {
    const sample = random.pick(samples)!;
    // Any text may be taken for a path.
    return (random.oneIn(2) ? damaged(sample, random) : sample).replace(/^(?=\/\w|\.\.)/, " ");
  }
  if (random.oneIn(2) || sort === "input" && random.oneIn(2)) {
    return random.oneIn(3) ? damaged(ours(), random) : ours();
  }
  return literal() + random.pick(["", "", "x", "1", literal(), `x${literal()}1`])!;
}

/** What a run says of the list of known failures itself. */
import { entryText, type KnownFailure } from "../conformance/verdict/known_failures.ts";

const MOST_SHOWN = 10;

export function acceptanceLines(
  file: string,
  { added, removed }: { added: readonly KnownFailure[]; removed: readonly KnownFailure[] },
): string[] {
  return [
    `${file}: ${added.length} added, ${removed.length} taken out`,
    ...removed.map((each) => `  taken out: ${entryText(each)}`),
  ];
}

export function unmatchedLines(unused: readonly KnownFailure[], verbose: boolean): string[] {
  const shown = unused.slice(0, verbose ? Infinity : MOST_SHOWN);
  const rest = unused.length - shown.length;
  return [
    ...shown.map((each) => `known failure that matches nothing in this run: ${entryText(each)}`),
    ...rest > 0 ? [`and ${rest} more, which --verbose lists`] : [],
  ];
}

import type { Result } from "../bench/analysis/result.ts";
import { changeEntries, percent } from "./comparison.ts";
import { list, table } from "./document.ts";
import { markdownBlocks } from "./markdown.ts";
import { knownFailureNotes, reasonsNotTimed } from "./sections/conformance.ts";

function conclusion({ against, partial }: Result): string {
  const { new: name, changes, lost, thresholdPercent } = against!;
  const slower = changes.filter(({ regression }) => regression);
  if (changes.length === 0) return "The two versions could not be compared.";
  if (slower.length > 0) {
    return `${name} got slower: ${
      slower.map((c) => `${c.workload} by ${percent(c.ratio.value).slice(1)}`).join(", ")
    }.`;
  }
  if (lost.length > 0) return `${name} no longer runs ${lost.join(", ")}.`;
  const open = changes.filter(({ verdict }) => verdict === "undecided");
  if (open.length > 0) {
    return `Undecided: this run cannot tell whether ${name} got slower on ${
      open.map(({ workload }) => workload).join(", ")
    }. Give it more time with --minutes.`;
  }
  return `${name} has no clear slowdown of more than ${thresholdPercent}%${
    partial ? " in this interrupted run" : ""
  }.`;
}

/** What `bench --against` prints: Markdown, to read as it is or to post on a pull request. */
export function againstText(result: Result): string {
  const rows = result.against!.changes.map((change) => [change.workload, ...changeEntries(change)]);
  const refusals = result.skipped.filter(({ workload }) => !workload).map((s) =>
    `${s.implementation}: ${s.reason}`
  );
  return markdownBlocks([
    conclusion(result),
    ...table(["workload", "old ns", "new ns", "new against old", "interval", "verdict"], rows),
    ...rows.length > 0
      ? [
        `Both versions were sampled alternately in ${result.rounds} rounds. The intervals hold together with 95% confidence.`,
      ]
      : [],
    ...list([...reasonsNotTimed(result), ...knownFailureNotes(result), ...refusals]),
  ]);
}

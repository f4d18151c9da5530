import { compare as compareRuns, DEFAULT_THRESHOLD } from "../bench/analysis/compare.ts";
import { comparisonSections } from "../report/comparison.ts";
import { toMarkdown } from "../report/markdown.ts";
import { toTerminal } from "../report/terminal.ts";
import { type Command, EXIT } from "./command.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { readResult } from "./result_file.ts";

export const compare: Command = {
  usage: "OLD.json NEW.json [flags]",
  summary: "Says what got slower, faster or stayed within noise.",
  flags: {
    threshold: {
      value: "PERCENT",
      help: `exit 1 on a clear slowdown of more than this (${DEFAULT_THRESHOLD})`,
    },
    markdown: { help: "print Markdown, for a pull request" },
    json: { help: "print one JSON value" },
  },
  examples: ["main.json branch.json --threshold 15 --markdown"],

  async run(args) {
    const [oldFile, newFile, ...extra] = args.positionals;
    if (!oldFile || !newFile || extra.length > 0) {
      throw new UsageError(
        `compare takes two result files, OLD.json and NEW.json, and was given ${args.positionals.length}`,
      );
    }
    const threshold = args.percent("threshold") ?? DEFAULT_THRESHOLD;
    if (args.has("json") && args.has("markdown")) {
      throw new UsageError("choose one of --json and --markdown");
    }
    const comparison = compareRuns(
      await readResult(oldFile),
      await readResult(newFile),
      threshold,
    );
    const sections = comparisonSections(comparison);
    if (args.has("json")) console.log("%s", JSON.stringify(comparison, null, 2));
    else if (args.has("markdown")) console.log("%s", toMarkdown("ownbench comparison", sections));
    else console.log("%s", toTerminal(sections));
    if (
      comparison.broken.length + comparison.missing.length > 0 ||
      comparison.changes.some(({ regression }) => regression)
    ) {
      return EXIT.finding;
    }
    // Exit code 0 would tell a CI job that nothing got slower.
    if (comparison.compared === 0) {
      const changed = comparison.changedWorkloads.join(", ");
      throw new UsageError(
        changed
          ? `nothing could be compared, since the workload changed: ${changed}`
          : "the two runs have no cell in common, apart from the baseline's",
      );
    }
    return EXIT.ok;
  },
};

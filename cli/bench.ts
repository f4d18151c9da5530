import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { benchText } from "../report/bench_text.ts";
import { FAMILIES, planOf, RESERVED_NAMES } from "./bench_plan.ts";
import { runBench } from "./bench_run.ts";
import { type Command, EXIT, say, UsageError } from "./command.ts";
import { requireWritable, writeNewFile } from "./files.ts";
import { userPath } from "./place.ts";
import { serializeResult } from "./result_file.ts";
import { BUILT_IN_NAMES, GRANT_FLAGS, grantsOf, loadCandidates } from "./subjects.ts";

export const bench: Command = {
  usage: "[NAME or MODULE ...] [flags]",
  summary:
    "Checks, then times. With no name, times the built-in designs on alloc, copy and release.",
  flags: {
    workload: {
      value: "W",
      multiple: true,
      help: "run only this workload or family; may be repeated",
    },
    quick: { help: "at most 20 seconds, with wider intervals" },
    full: { help: "every workload, with the peers and variants; at most 20 minutes" },
    native: { help: "add C++ and Go, where their toolchains are installed" },
    rounds: { value: "N", help: "exactly this many rounds, however long they take" },
    seed: { value: "N", help: "the seed that shuffles the rounds (random, and recorded)" },
    out: { value: "FILE", help: "where to save the result (a new file in ownbench-results/)" },
    json: { help: "print the result as one JSON value" },
    ...GRANT_FLAGS,
  },
  notes: `Names: ${BUILT_IN_NAMES.join(", ")}\n\nWorkloads: ${FAMILIES.join(", ")}`,
  examples: ["./my-pointer.ts intrusive --quick", "--workload boost --native"],

  async run(args) {
    const plan = planOf(args);
    const stamp = new Date().toISOString().replace(/:|\.\d+/g, "");
    const out = userPath(args.text("out") ?? join("ownbench-results", `${stamp}.json`));
    if (args.has("out") && existsSync(out)) {
      throw new UsageError(
        `${args.text("out")} exists, and a run is never written over a file; choose another --out`,
      );
    }
    const candidates = await loadCandidates(plan.names, grantsOf(args));
    for (const candidate of candidates) {
      if ("error" in candidate || !RESERVED_NAMES.includes(candidate.subject.profile.name)) {
        continue;
      }
      throw new UsageError(
        `${candidate.argument} has the name "${candidate.subject.profile.name}", which ownbench uses for a row of its own; rename it`,
      );
    }
    const unfit = candidates.filter((candidate) => "error" in candidate).length;
    const nothingLoaded = unfit > 0 && unfit === candidates.length;
    if (nothingLoaded && !args.has("json")) return EXIT.error;
    await requireWritable(out);

    const result = await runBench(args, plan, candidates, dirname(out));
    const json = serializeResult(result);
    // Saved before anything is printed, and printed even if it cannot be saved: either may fail.
    const saved = await Promise.allSettled(
      result.cells.length > 0 || args.has("out") ? [writeNewFile(out, json)] : [],
    );
    console.log("%s", args.has("json") ? json.trimEnd() : benchText(result));
    for (const outcome of saved) {
      if (outcome.status === "rejected") throw outcome.reason;
      say(
        `Saved ${result.partial ? "the finished rounds " : ""}as ${
          relative(userPath("."), outcome.value)
        }`,
      );
    }
    if (result.partial) return EXIT.interrupted;
    if (unfit > 0) return EXIT.error;
    return result.implementations.some(({ conforms }) => conforms === false)
      ? EXIT.finding
      : EXIT.ok;
  },
};

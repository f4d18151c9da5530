import { lstatSync } from "node:fs";
import { join, relative } from "node:path";
import type { Result } from "../bench/analysis/result.ts";
import { ENGINES } from "../bench/engine.ts";
import { hasFinding, isSound } from "../conformance/verdict/known_failures.ts";
import { againstText } from "../report/against_text.ts";
import { benchText } from "../report/bench_text.ts";
import { benchmark } from "../bench/benchmark.ts";
import { BUILT_IN_NAMES } from "../conformance/loading/load_named.ts";
import type { BenchmarkOptions } from "../bench/options.ts";
import { DEFAULT_THRESHOLD, FAMILIES } from "../bench/resolve_options.ts";
import type { runGroup } from "../bench/scheduler/group.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { CHECK_FLAGS, checkSettings } from "./check_flags.ts";
import { type Arguments, type Command, EXIT, say, sayLines } from "./command.ts";
import { meansFolder, requireWritable, writeNewFile } from "./outputs.ts";
import { invocation, userPath } from "./invocation.ts";
import { clearProgress, showProgress } from "./progress.ts";
import { serializeResult } from "./result_file.ts";

async function outputPath(args: Arguments): Promise<string> {
  const given = args.text("out") ?? "ownbench-results/";
  const stamp = new Date().toISOString().replace(/:|\.\d+/g, "");
  const path = userPath(meansFolder(given) ? join(given, `${stamp}.json`) : given);
  await requireWritable(path);
  if (!meansFolder(given) && lstatSync(path, { throwIfNoEntry: false })) {
    throw new UsageError(
      `${given} exists, and a run is never written over a file; choose another --out`,
    );
  }
  return path;
}

function exitCode({ partial, implementations, cells, against, skipped }: Result): number {
  if (partial) return EXIT.interrupted;
  // What is accepted to have no verdict is not timed. That is well only if the run did its work without it.
  const mayLeaveOut = cells.length > 0 && !against;
  const counted = implementations.filter(({ isAccepted }) => !(isAccepted && mayLeaveOut));
  const unloaded = counted.some(({ error }) => error !== undefined);
  if (unloaded) return against ? EXIT.finding : EXIT.error;
  const worse = against && (against.lost.length > 0 || against.changes.some((c) => c.regression));
  if (worse || implementations.some(hasFinding)) return EXIT.finding;
  const refused = skipped.some(({ implementation, workload }) =>
    !workload && implementations.some(({ name }) => name === implementation)
  );
  const undecided = against &&
    (against.changes.length === 0 || against.changes.some((c) => c.verdict === "undecided"));
  return refused || undecided || !counted.every(isSound) ? EXIT.error : EXIT.ok;
}

/** A test passes a `sample` that makes its figures up. */
export const benchCommand = (sample?: typeof runGroup): Command => ({
  usage: "[NAME, MODULE or HEADER ...] [flags]",
  summary:
    "Checks, then times. With no name, judges Boost's FAQ, and times the built-in designs on alloc, copy, release and release-shared.",
  flags: {
    workload: {
      value: "W",
      multiple: true,
      help: "run only this workload, family or workload module; may be repeated",
    },
    quick: { help: "a short run, with wider intervals" },
    full: { help: "every workload, with the peers and variants" },
    native: { help: "add C++ and Go, where their toolchains are installed" },
    claims: { help: "beyond the hot paths, time only what the verdicts rest on" },
    against: { value: "OLD", help: "time MODULE beside OLD, a module or a git revision" },
    threshold: {
      value: "PERCENT",
      help: `with --against, exit 1 on a clear slowdown of more than this (${DEFAULT_THRESHOLD})`,
    },
    engine: { value: "E", help: `where to time: ${ENGINES.join(", ")} (deno-stock)` },
    timer: { value: "T", help: "what takes the samples: clock or mitata (clock)" },
    rounds: { value: "N", help: "exactly this many rounds, however long they take" },
    minutes: { value: "N", help: "measure for up to this long, if the intervals need it" },
    seed: { value: "N", help: "the seed that shuffles the samples (random, and recorded)" },
    out: {
      value: "FILE",
      help: "where to save the result; DIR/ means a new file there (ownbench-results/)",
    },
    json: { help: "print the result as one JSON value" },
    ...CHECK_FLAGS,
  },
  notes: `Names: ${BUILT_IN_NAMES.join(", ")}\n\nWorkloads: ${FAMILIES.join(", ")}`,
  examples: [
    "./my-pointer.ts intrusive --quick",
    "./my-pointer.ts --against main",
    "./smart_ptr.h --type SmartPtr",
    "--workload ./frame.ts",
    "--workload boost --native",
  ],

  async run(args) {
    const { flags, ...settings } = await checkSettings(args);
    const options: BenchmarkOptions = {
      implementations: args.positionals,
      workloads: args.all("workload"),
      mode: args.has("quick") ? "quick" : args.has("full") ? "full" : "default",
      native: args.has("native"),
      claims: args.has("claims"),
      rounds: args.integer("rounds", 2, 1000),
      minutes: args.integer("minutes", 1, 1440),
      seed: args.integer("seed", -(2 ** 31), 2 ** 32 - 1),
      engine: args.text("engine") as BenchmarkOptions["engine"],
      timer: args.text("timer") as BenchmarkOptions["timer"],
      against: args.text("against"),
      threshold: args.percent("threshold"),
      ...settings,
      ...flags,
    };
    const out = await outputPath(args);
    const result = await benchmark(
      { ...options, onNote: sayLines, onProgress: showProgress },
      sample,
    )
      .finally(
        clearProgress,
      );

    const json = serializeResult(result);
    // Saved before anything is printed, and printed even if it cannot be saved: either may fail.
    const saved = await Promise.allSettled(
      result.cells.length > 0 || args.has("out") ? [writeNewFile(out, json)] : [],
    );
    if (args.has("json")) console.log("%s", json.trimEnd());
    else if (result.against) console.log("%s", againstText(result));
    else if (result.implementations.some(({ error }) => error === undefined)) {
      console.log("%s", benchText(result, invocation));
    }
    for (const outcome of saved) {
      if (outcome.status === "rejected") throw outcome.reason;
      say(
        `Saved ${result.partial ? "the finished rounds " : ""}as ${
          relative(userPath("."), outcome.value)
        }`,
      );
    }
    return exitCode(result);
  },
});

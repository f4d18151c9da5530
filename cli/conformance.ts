import { join } from "node:path";
import { GENERATED, RULE_IDS } from "../conformance/rules.ts";
import { hasFinding, isSound } from "../conformance/known_failures.ts";
import type { Outcome } from "../conformance/outcome.ts";
import { DEFAULT_SEARCH, type SearchOptions } from "../conformance/programs/search.ts";
import { designs } from "../impls/registry.ts";
import { conformanceText } from "../report/conformance_text.ts";
import { toJunit } from "../report/junit.ts";
import { BUILT_IN_NAMES, loadNamed, verdictsFor } from "../conformance/load_named.ts";
import { Sandbox } from "../sandbox/sandbox.ts";
import { clearProgress, showLine } from "./progress.ts";
import { scratchFolder } from "../sandbox/scratch.ts";
import { CHECK_FLAGS, checkSettings, requireId } from "./check_flags.ts";
import { type Command, EXIT, sayLines } from "./command.ts";
import { meansFolder, replaceFile, requireReplaceable } from "./outputs.ts";
import { quoted } from "../sandbox/shell_words.ts";
import { invocation, userPath } from "./invocation.ts";
import { flagArguments } from "../conformance/flags.ts";
import { kindOf } from "../conformance/kinds.ts";

/** The arguments that run a failed scenario again, with those that it needs before it. */
function selection({ id, after = [] }: Outcome, { seed, runs }: SearchOptions): string[] {
  const ids = ["--scenario", [...after, id].join()];
  if (id === GENERATED.id) return [...ids, "--seed", String(seed), "--runs", String(runs)];
  return after.length > 8 ? [] : ids;
}

export const conformance: Command = {
  usage: "[NAME, MODULE or HEADER ...] [flags]",
  summary:
    "Runs the scenarios and the generated programs. With no name, checks the built-in designs.",
  flags: {
    "scenario": { value: "ID", multiple: true, help: "run only this scenario; may be repeated" },
    "seed": { value: "N", help: `the seed of the generated programs (${DEFAULT_SEARCH.seed})` },
    "runs": { value: "N", help: `how many programs to generate (${DEFAULT_SEARCH.runs})` },
    "verbose": { help: "print the full list: every scenario, skip and hazard" },
    "junit": { value: "FILE", help: "also write JUnit XML" },
    "json": { help: "print one JSON value" },
    "list": { help: "print the ids of the scenarios" },
    ...CHECK_FLAGS,
  },
  notes: `Names: ${BUILT_IN_NAMES.join(", ")}`,
  examples: [
    "./my-pointer.ts --junit junit.xml",
    "./smart_ptr.h --type SmartPtr",
    "arena --scenario use-after-release",
  ],

  async run(args) {
    if (args.has("list")) {
      console.log(args.has("json") ? JSON.stringify(RULE_IDS) : RULE_IDS.join("\n"));
      return EXIT.ok;
    }
    const only = args.has("scenario") ? args.all("scenario").map((id) => requireId(id)) : undefined;
    const search = {
      seed: args.integer("seed", -(2 ** 31), 2 ** 32 - 1) ?? DEFAULT_SEARCH.seed,
      runs: args.integer("runs", 1, 10_000_000) ?? DEFAULT_SEARCH.runs,
    };
    const settings = await checkSettings(args);
    const { timeScale, grants, knownFailures } = settings;
    const given = args.text("junit");
    const junit = given && userPath(meansFolder(given) ? join(given, "junit.xml") : given);
    if (junit) {
      await requireReplaceable(junit, "JUnit XML", /^\s*(<\?xml[^>]*>\s*)?<testsuites?[\s>]/);
    }
    await using scratch = await scratchFolder();
    const names = args.positionals.length > 0 ? args.positionals : Object.keys(designs);
    const loaded = await loadNamed(names, { ...settings, scratch: scratch.path });
    for (const result of loaded) {
      if ("error" in result) {
        sayLines(`error: cannot load ${result.name ?? result.argument}: ${result.error}`);
      }
    }

    const startedAt = new Date();
    Sandbox.onProgress = showLine;
    const verdicts = await verdictsFor(loaded, knownFailures, () => ({ only, search, timeScale }))
      .finally(clearProgress);
    verdicts.forEach((verdict, index) => {
      const { argument, flags } = loaded[index]!;
      for (const outcome of verdict.scenarios.filter(({ status }) => status === "fail")) {
        const scale = timeScale === 1 ? [] : ["--time-scale", String(timeScale)];
        const words = [
          argument,
          ...flagArguments({
            ...settings.flags,
            ...flags,
            ...kindOf(verdict).replayFlags?.(outcome),
          }),
          ...grants,
          ...scale,
          ...selection(outcome, search),
        ];
        outcome.replay = `${invocation("conformance")} ${words.map(quoted).join(" ")}`;
      }
    });

    const errors = verdicts.filter(({ error }) => error !== undefined).length;
    if (args.has("json")) {
      console.log(
        "%s",
        JSON.stringify(
          { format: 1, ...search, selected: only, implementations: verdicts },
          null,
          2,
        ),
      );
    } else if (errors < verdicts.length) {
      console.log(
        "%s",
        conformanceText(verdicts, { selected: only !== undefined, verbose: args.has("verbose") }),
      );
    }
    if (junit) await replaceFile(junit, toJunit(verdicts, startedAt));
    if (errors === 0 && verdicts.some(hasFinding)) return EXIT.finding;
    return verdicts.every(isSound) ? EXIT.ok : EXIT.error;
  },
};

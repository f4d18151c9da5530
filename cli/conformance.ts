import { join } from "node:path";
import { GENERATED } from "../conformance/rule.ts";
import { RULE_IDS } from "../conformance/rules.ts";
import { hasFinding, isSound, knownFor, markKnown } from "../conformance/known_failures.ts";
import type { Outcome, Verdict } from "../conformance/outcome.ts";
import { DEFAULT_SEARCH, type SearchOptions } from "../conformance/programs/search.ts";
import { designs } from "../impls/registry.ts";
import { conformanceText } from "../report/conformance_text.ts";
import { projectText } from "../report/project_text.ts";
import { toSarif } from "../report/sarif.ts";
import { inParallel } from "../sandbox/children.ts";
import { VERSION } from "./version.ts";
import { toJunit } from "../report/junit.ts";
import { BUILT_IN_NAMES, findNamed, loadAll, verdictFor } from "../conformance/load_named.ts";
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

/** Where a report goes, if it is asked for. Another kind of file there is refused before any work is done. */
async function outputPath(
  given: string | undefined,
  name: string,
  kind: string,
  signature: RegExp,
): Promise<string | undefined> {
  const path = given && userPath(meansFolder(given) ? join(given, name) : given);
  if (path) await requireReplaceable(path, kind, signature);
  return path;
}

export const conformance: Command = {
  usage: "[NAME, MODULE, HEADER or FOLDER ...] [flags]",
  summary:
    "Runs the scenarios and the generated programs. With no name, checks the built-in designs, or with -p a C++ project.",
  flags: {
    "scenario": { value: "ID", multiple: true, help: "run only this scenario; may be repeated" },
    "seed": { value: "N", help: `the seed of the generated programs (${DEFAULT_SEARCH.seed})` },
    "runs": { value: "N", help: `how many programs to generate (${DEFAULT_SEARCH.runs})` },
    "verbose": { help: "print the full list: every scenario, skip and hazard" },
    "junit": { value: "FILE", help: "also write JUnit XML" },
    "sarif": { value: "FILE", help: "also write SARIF 2.1.0, for code scanning" },
    "json": { help: "print one JSON value" },
    "list": { help: "print the ids of the scenarios" },
    ...CHECK_FLAGS,
  },
  notes: `Names: ${BUILT_IN_NAMES.join(", ")}`,
  examples: [
    "./my-pointer.ts --junit junit.xml",
    "./smart_ptr.h --type SmartPtr",
    "-p build --sarif ownbench.sarif",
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
    const { timeScale, grants, knownFailures, jobs, cwd } = settings;
    const [junit, sarif] = await Promise.all([
      outputPath(
        args.text("junit"),
        "junit.xml",
        "JUnit XML",
        /^\s*(<\?xml[^>]*>\s*)?<testsuites?[\s>]/,
      ),
      outputPath(args.text("sarif"), "ownbench.sarif", "SARIF", /^\s*\{[^]*sarif/),
    ]);
    await using scratch = await scratchFolder();
    Sandbox.onProgress = showLine;
    const options = { ...settings, scratch: scratch.path, onStep: showLine };
    const found = await findNamed(args.positionals, options, Object.keys(designs)).finally(
      clearProgress,
    );
    // One of several classes is loaded only when its turn comes, so that a large project needs no more room than a small one.
    const named = found.filter(({ name }) => name === undefined);
    const loaded = new Map((await loadAll(named)).map((result, index) => [named[index]!, result]));
    for (const result of loaded.values()) {
      if ("error" in result) sayLines(`error: cannot load ${result.argument}: ${result.error}`);
    }

    const startedAt = new Date();
    const isSeveral = named.length < found.length;
    let done = 0;
    const verdicts = await inParallel(found, async (each): Promise<Verdict> => {
      const rules = { only, search, timeScale };
      const check = async (known: typeof knownFailures): Promise<Verdict> =>
        await verdictFor(loaded.get(each) ?? await each.load(), known, rules);
      if (each.name === undefined) return { ...await check(knownFailures), file: each.argument };
      const verdict = await (each.around?.(rules, () => check([])) ?? check([]));
      showLine(`Checked ${++done} of ${found.length} classes`);
      const { name, declaredAt } = each;
      return markKnown({ declaredAt, ...verdict, name }, knownFor(name, knownFailures));
    }, isSeveral ? jobs : Math.min(2, jobs!)).finally(clearProgress);
    verdicts.forEach((verdict, index) => {
      const { argument, flags } = found[index]!;
      for (const outcome of verdict.scenarios.filter(({ status }) => status === "fail")) {
        const words = [
          argument,
          ...flagArguments({
            ...settings.flags,
            ...flags,
            ...kindOf(verdict).replayFlags?.(outcome),
          }),
          ...grants,
          ...timeScale === 1 ? [] : ["--time-scale", String(timeScale)],
          ...selection(outcome, search),
        ];
        outcome.replay = `${invocation("conformance")} ${words.map(quoted).join(" ")}`;
      }
    });

    const unloaded = verdicts.filter(({ error }) => error !== undefined);
    const singles = verdicts.filter((_, index) => found[index]!.name === undefined);
    const text = { selected: only !== undefined, verbose: args.has("verbose"), cwd };
    if (args.has("json")) {
      const implementations = verdicts.filter((each) =>
        singles.includes(each) || !unloaded.includes(each)
      );
      const notChecked = unloaded.map(({ name, error }) => ({ name, reason: error }));
      console.log(
        "%s",
        JSON.stringify(
          { format: 1, ...search, selected: only, implementations, notChecked },
          null,
          2,
        ),
      );
    } else if (isSeveral) console.log("%s", projectText(verdicts, text));
    else if (unloaded.length < verdicts.length) console.log("%s", conformanceText(verdicts, text));
    if (junit) await replaceFile(junit, toJunit(verdicts, startedAt, text));
    if (sarif) await replaceFile(sarif, toSarif(verdicts, cwd, VERSION));
    if (singles.some(({ error }) => error !== undefined)) return EXIT.error;
    if (verdicts.some(hasFinding)) return EXIT.finding;
    return singles.every(isSound) && verdicts.some(isSound) ? EXIT.ok : EXIT.error;
  },
};

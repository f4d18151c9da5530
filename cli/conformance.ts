import { join } from "node:path";
import { EXCEPTION_SAFETY, GENERATED } from "../conformance/verdict/rule.ts";
import { RULE_IDS } from "../conformance/kinds/rules.ts";
import {
  changesToAccept,
  hasFinding,
  isSound,
  knownFor,
  listedFor,
  markKnown,
  unmatched,
} from "../conformance/verdict/known_failures.ts";
import type { Outcome, Verdict } from "../conformance/verdict/outcome.ts";
import { DEFAULT_SEARCH } from "../conformance/programs/search.ts";
import type { SearchOptions } from "../scenarios/support/scenario.ts";
import { designs } from "../impls/registry.ts";
import { conformanceText } from "../report/conformance_text.ts";
import { failuresText, INTERRUPTED, projectText, resultOf } from "../report/project_text.ts";
import { Shown } from "../report/findings.ts";
import { toSarif } from "../report/sarif.ts";
import { inParallel, Interrupted } from "../sandbox/children.ts";
import { VERSION } from "./version.ts";
import { toJunit } from "../report/junit.ts";
import {
  BUILT_IN_NAMES,
  findNamed,
  type Found,
  loadAll,
  verdictFor,
} from "../conformance/loading/load_named.ts";
import { Sandbox } from "../sandbox/sandbox.ts";
import { clearProgress, showLine } from "./progress.ts";
import { scratchFolder } from "../sandbox/scratch.ts";
import { CHECK_FLAGS, checkSettings } from "./check_flags.ts";
import { requireId, updateFile } from "./known_failures_file.ts";
import { savePrograms } from "./saved_programs.ts";
import { plain } from "../report/escape.ts";
import { toJson } from "../report/conformance_json.ts";
import { acceptanceLines, unmatchedLines } from "../report/known_failures_text.ts";
import { type Command, EXIT, say, sayLines } from "./command.ts";
import { meansFolder, replaceFile, requireReplaceable } from "./outputs.ts";
import { quoted } from "../sandbox/shell_words.ts";
import { invocation, userPath } from "./invocation.ts";
import { flagArguments } from "../conformance/kinds/flags.ts";
import type { LeftOut, LoadOptions } from "../conformance/kinds/kind.ts";
import { kindOf } from "../conformance/kinds/kinds.ts";

/** With more classes than this, only failures are printed before the table. */
const MOST_NAMED = 10;

/** The arguments that run a failed scenario again, with those that it needs before it. */
function selection({ id, after = [] }: Outcome, { seed, runs, minutes }: SearchOptions): string[] {
  const ids = ["--scenario", [...after, id].join()];
  const isRandom = id === GENERATED.id || id === EXCEPTION_SAFETY;
  if (isRandom) {
    return [
      ...ids,
      "--seed",
      String(seed),
      "--runs",
      String(runs),
      ...minutes ? ["--minutes", String(minutes)] : [],
    ];
  }
  return after.length > 8 ? [] : ids;
}

/** Gives each failure the command that finds it again. That command has the same grants, and so is as confined. */
function addReplays(
  verdict: Verdict,
  { argument, flags }: Found,
  { flags: given, grants, timeScale }: Omit<LoadOptions, "scratch">,
  search: SearchOptions,
): void {
  for (const outcome of verdict.scenarios.filter(({ status }) => status === "fail")) {
    const words = [
      argument,
      ...flagArguments({ ...given, ...flags, ...kindOf(verdict).replayFlags?.(outcome) }),
      ...grants,
      ...timeScale === 1 ? [] : ["--time-scale", String(timeScale)],
      ...selection(outcome, search),
    ];
    outcome.replay = `${invocation("conformance")} ${words.map(quoted).join(" ")}`;
  }
}

function exitCode(verdicts: readonly Verdict[]): number {
  if (verdicts.some(hasFinding)) return EXIT.finding;
  const isSettled = verdicts.length > 0 &&
    verdicts.every((each) => isSound(each) || each.isAccepted);
  return isSettled ? EXIT.ok : EXIT.error;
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
  usage: "[NAME, MODULE, HEADER, FOLDER or npm:PACKAGE ...] [flags]",
  summary:
    "Runs the scenarios and the generated programs. With no name, checks the built-in designs, or with -p a C++ project.",
  flags: {
    "scenario": { value: "ID", multiple: true, help: "run only this scenario; may be repeated" },
    "seed": { value: "N", help: `the seed of the generated programs (${DEFAULT_SEARCH.seed})` },
    "runs": { value: "N", help: `how many programs to generate (${DEFAULT_SEARCH.runs})` },
    "minutes": {
      value: "N",
      help: "for C++, go on generating programs for this long for each class",
    },
    "verbose": { help: "print the full list: every scenario, skip and hazard" },
    "junit": { value: "FILE", help: "also write JUnit XML" },
    "sarif": { value: "FILE", help: "also write SARIF 2.1.0, for code scanning" },
    "json": { help: "print one JSON value" },
    "list": { help: "print the ids of the scenarios" },
    "accept": {
      help: "write today's findings and unchecked classes to the file of --known-failures",
    },
    ...CHECK_FLAGS,
  },
  notes: `Names: ${BUILT_IN_NAMES.join(", ")}`,
  examples: [
    "./my-pointer.ts --junit junit.xml",
    "./poller.ts",
    "./smart_ptr.h --type SmartPtr",
    "-p build --known-failures known-failures.txt --accept",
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
      minutes: args.integer("minutes", 1, 1440),
    };
    const { acceptFile, ...settings } = await checkSettings(args);
    const { timeScale, knownFailures, jobs, cwd } = settings;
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
    const leftOut: LeftOut[] = [];
    const options: LoadOptions = {
      ...settings,
      scratch: scratch.path,
      findsClasses: true,
      onStep: showLine,
      onLeftOut: (each) => leftOut.push(each),
    };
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
    const text = { selected: only !== undefined, verbose: args.has("verbose"), cwd };
    const verdictOn = async (each: Found): Promise<Verdict> => {
      const rules = { only, search, timeScale };
      const check = async (known: typeof knownFailures): Promise<Verdict> =>
        await verdictFor(loaded.get(each) ?? await each.load(), known, rules);
      if (each.name === undefined) return { ...await check(knownFailures), file: each.argument };
      const verdict = await (each.around?.(rules, () => check([])) ?? check([]));
      const { name, declaredAt } = each;
      return markKnown({ declaredAt, ...verdict, name }, knownFor(name, knownFailures));
    };
    const shown = new Shown();
    /** What is left out has `undefined`. */
    const known = new Map<Found, Verdict | undefined>();
    const isInterrupted = await inParallel(found, async (each) => {
      const verdict = await verdictOn(each);
      if (each.isOutsideBuild && !hasFinding(verdict) && !isSound(verdict)) {
        const why = "with no verdict, in headers that the configured build does not use";
        leftOut.push({ noun: "class", name: verdict.name, why });
        return void known.set(each, undefined);
      }
      known.set(each, verdict);
      addReplays(verdict, each, settings, search);
      savePrograms(verdict);
      clearProgress();
      const result = `${verdict.name}: ${resultOf(verdict)}`;
      const isStreamed = isSeveral && !args.has("json");
      if (isStreamed && found.length <= MOST_NAMED) console.log("%s", plain(result));
      else if (!isStreamed && found.length > 1 && verdict.declaredAt) say(result);
      const failures = isStreamed && failuresText(verdict, shown, text);
      if (failures) console.log("%s", failures);
      if (isSeveral) showLine(`Checked ${known.size} of ${found.length} classes`);
    }, isSeveral ? jobs : Math.min(2, jobs!)).then(() => false, (error) => {
      if (error instanceof Interrupted) return true;
      throw error;
    }).finally(clearProgress);

    const checked = found.flatMap((each): Verdict | Verdict[] => {
      const { name = each.argument, declaredAt } = each;
      const unfinished = { name, declaredAt, conforms: null, error: INTERRUPTED, scenarios: [] };
      return known.has(each) ? known.get(each) ?? [] : unfinished;
    });
    const changes = acceptFile && !isInterrupted && changesToAccept(knownFailures, checked, !!only);
    if (changes) await updateFile(acceptFile, changes);
    const listed = changes
      ? [...knownFailures.filter((each) => !changes.removed.includes(each)), ...changes.added]
      : knownFailures;
    const verdicts = checked.map((each) => markKnown(each, listedFor(each, listed)));
    const unused = only || isInterrupted ? [] : unmatched(listed, verdicts);
    if (args.has("json")) {
      console.log("%s", toJson(verdicts, { search, only, leftOut, unused, cwd }));
    } else if (isSeveral) {
      console.log("\n%s", projectText(verdicts, leftOut, { ...text, isInterrupted }));
    } else if (verdicts.some(({ error }) => error === undefined)) {
      // With --accept, what has just been accepted is still shown.
      console.log("%s", conformanceText(changes ? checked : verdicts, text));
    }
    const tell = args.has("json") ? say : (line: string): void => console.log("%s", plain(line));
    if (changes) acceptanceLines(acceptFile.name, changes).forEach(tell);
    unmatchedLines(unused, text.verbose).forEach(tell);
    // Half a report must not take the place of a whole one.
    if (isInterrupted) throw new Interrupted();
    if (junit) await replaceFile(junit, toJunit(verdicts, startedAt, text));
    if (sarif) await replaceFile(sarif, toSarif(verdicts, cwd, VERSION));
    return exitCode(verdicts);
  },
};

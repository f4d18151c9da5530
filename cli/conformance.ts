import { CHECK_IDS } from "../conformance/check.ts";
import { isAsExpected, type KnownFailure, markKnown } from "../conformance/known_failures.ts";
import { unknownChoice } from "../conformance/nearest.ts";
import { DEFAULT_SEARCH } from "../conformance/programs/search.ts";
import { designs } from "../impls/registry.ts";
import { conformanceText } from "../report/conformance_text.ts";
import { toJunit } from "../report/junit.ts";
import { type Arguments, type Command, EXIT, UsageError } from "./command.ts";
import { readText, replaceFile, requireWritable } from "./files.ts";
import { invocation, quoted, userPath } from "./place.ts";
import { BUILT_IN_NAMES, checkAll, GRANT_FLAGS, grantsOf, loadCandidates } from "./subjects.ts";

function requireId(id: string, where: string = ""): string {
  if (CHECK_IDS.includes(id)) return id;
  throw new UsageError(where + unknownChoice("scenario", id, CHECK_IDS));
}

function knownFailure(entry: string, where: string): KnownFailure {
  const colon = entry.lastIndexOf(":");
  const implementation = colon < 0 ? undefined : entry.slice(0, colon).trim();
  return { id: requireId(entry.slice(colon + 1).trim(), where), implementation };
}

async function knownFailures(args: Arguments): Promise<KnownFailure[]> {
  const file = args.text("known-failures");
  const lines = file ? (await readText(userPath(file), file)).split(/\r\n|\r|\n/) : [];
  return [
    ...args.all("expect-fail").map((entry) => knownFailure(entry, "")),
    ...lines.flatMap((line, index) => {
      const entry = line.replace(/(^|\s)#.*/, "").trim();
      return entry ? [knownFailure(entry, `${file}, line ${index + 1}: `)] : [];
    }),
  ];
}

export const conformance: Command = {
  usage: "[NAME or MODULE ...] [flags]",
  summary:
    "Runs the scenarios and the generated programs. With no name, checks the built-in designs.",
  flags: {
    "scenario": { value: "ID", multiple: true, help: "run only this scenario; may be repeated" },
    "seed": { value: "N", help: `the seed of the generated programs (${DEFAULT_SEARCH.seed})` },
    "runs": { value: "N", help: `how many programs to generate (${DEFAULT_SEARCH.runs})` },
    "expect-fail": {
      value: "ID",
      multiple: true,
      help: "a known failure; it is a finding if it passes",
    },
    "known-failures": { value: "FILE", help: "the same from a file: ID or NAME: ID on each line" },
    "junit": { value: "FILE", help: "also write JUnit XML" },
    "json": { help: "print one JSON value" },
    "list": { help: "print the ids of the scenarios" },
    ...GRANT_FLAGS,
  },
  notes: `Names: ${BUILT_IN_NAMES.join(", ")}`,
  examples: ["./my-pointer.ts --junit junit.xml", "arena --scenario use-after-release"],

  async run(args) {
    if (args.has("list")) {
      console.log(args.has("json") ? JSON.stringify(CHECK_IDS) : CHECK_IDS.join("\n"));
      return EXIT.ok;
    }
    const only = args.has("scenario") ? args.all("scenario").map((id) => requireId(id)) : undefined;
    const search = {
      seed: args.integer("seed", -(2 ** 31), 2 ** 32 - 1) ?? DEFAULT_SEARCH.seed,
      runs: args.integer("runs", 1, 10_000_000) ?? DEFAULT_SEARCH.runs,
    };
    const known = await knownFailures(args);
    const junit = args.text("junit");
    if (junit) await requireWritable(userPath(junit));
    const grants = grantsOf(args);
    const names = args.positionals.length > 0 ? args.positionals : Object.keys(designs);
    const candidates = await loadCandidates(names, grants);

    const verdicts = (await checkAll(candidates, { only, search })).map((v) => markKnown(v, known));
    verdicts.forEach(({ scenarios }, index) => {
      const words = [names[index]!, ...grants, "--scenario", "generated-programs"];
      for (const outcome of scenarios.filter(({ program }) => program)) {
        outcome.replay = `${invocation("conformance")} ${
          words.map(quoted).join(" ")
        } --seed ${search.seed} --runs ${search.runs}`;
      }
    });

    if (junit) await replaceFile(userPath(junit), toJunit(verdicts));
    const errors = verdicts.filter(({ error }) => error !== undefined).length;
    if (args.has("json")) {
      console.log(
        JSON.stringify(
          { format: 1, ...search, selected: only, implementations: verdicts },
          null,
          2,
        ),
      );
    } else if (errors < verdicts.length) {
      console.log("%s", conformanceText(verdicts, only !== undefined));
    }
    return errors > 0 ? EXIT.error : verdicts.every(isAsExpected) ? EXIT.ok : EXIT.finding;
  },
};

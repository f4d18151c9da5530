/** Builds and runs the stand-alone program of each failure, so that no verdict rests on our driver alone. */
import { dirname } from "node:path";
import { inPairs, runTool } from "../../sandbox/children.ts";
import { splitWords } from "../../sandbox/shell_words.ts";
import { causeOf, type Outcome } from "../outcome.ts";
import { firstErrors, runCompiler } from "./build/compiler.ts";
import type { CppBuild } from "./build/mod.ts";
import { Launch } from "./driver/launch.ts";

/** Why the program does not show the failure, if it does not. */
async function doubtOf(
  { id, program, build: command }: Outcome,
  { compiler, supervisor, explorer }: CppBuild,
  timeScale: number,
): Promise<string | undefined> {
  const binary = await Deno.makeTempFile({ dir: dirname(supervisor), prefix: "repro-" });
  await Deno.writeTextFile(`${binary}.cpp`, program!);
  const words = splitWords(command!);
  const files: Record<string, string[]> = {
    "repro.cpp": [`${binary}.cpp`, supervisor],
    "repro": [binary],
  };
  const args = words.slice(1, words.lastIndexOf("&&")).flatMap((word) =>
    Object.hasOwn(files, word) ? files[word]! : word
  );
  const built = await runCompiler(compiler, args);
  if (id === "members-compile") return built.ok ? "compiles" : undefined;
  if (!built.ok) {
    return `does not build (${firstErrors(built.stderr)[0]!.replace(binary, "repro")})`;
  }
  const { options } = new Launch({ binary, cwd: compiler.cwd }, timeScale);
  const [start, ...rest] = [...words.includes("-fsanitize=thread") ? explorer!.prefix : [], binary];
  const ran = await runTool(start!, rest, { ...options, stdout: "piped", stderr: "piped" });
  return ran!.ok ? "does not fail" : undefined;
}

/** The outcomes, with each failure undecided unless the program for its cause fails too. */
export async function confirm(
  outcomes: Outcome[],
  build: CppBuild,
  timeScale: number,
): Promise<Outcome[]> {
  const failures = outcomes.filter(({ status, program }) => status === "fail" && program);
  const doubts = new Map<Outcome, string | undefined>();
  await inPairs([...Map.groupBy(failures, causeOf).values()], async (same) => {
    const doubt = await doubtOf(same[0]!, build, timeScale);
    for (const each of same) doubts.set(each, doubt);
  });
  return outcomes.map((outcome) => {
    const { id, expected, happened, program, build, seconds } = outcome;
    const doubt = doubts.get(outcome);
    const reason =
      `in our driver ${happened}, where we expected ${expected}; but a stand-alone program with the same steps ${doubt}`;
    return doubt ? { id, status: "undecided", reason, program, build, seconds } : outcome;
  });
}

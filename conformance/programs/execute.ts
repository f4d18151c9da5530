/**
 * Internal. Runs a generated program, for the search or for a user who has pasted one.
 *
 * @module
 */
import type { Context } from "../../scenarios/support/scenario.ts";
import type { Steps } from "../../scenarios/support/steps.ts";
import type { Subject } from "../kinds/subject.ts";
import { subjectOf } from "../kinds/subjects.ts";
import type { ProgramStep } from "./step.ts";
import { type Target, unwrap } from "../loading/load.ts";
import type { RunResult } from "../verdict/outcome.ts";
import { type RunOptions, runScenario } from "../running/run_scenario.ts";

/** Runs a generated program in this process. */
export async function execute(
  steps: readonly ProgramStep[],
  subject: Subject,
  options: RunOptions = {},
): Promise<RunResult> {
  const taken: ProgramStep[] = [];
  const scenario = { run: (context: Context) => subject.runSteps(steps, context, taken) };
  const result = await runScenario(scenario, subject, { ...options, skipCollection: true });
  return result.violation ? { ...result, taken } : result;
}

/** Runs a printed program, and throws if `impl` breaks a rule. */
export async function runProgram(impl: object, body: (helpers: never) => unknown): Promise<void> {
  const subject = subjectOf(unwrap(impl));
  const run = (context: Context): Steps<void> =>
    body(subject.helpers!(context) as never) as Steps<void>;
  const { violation } = await runScenario({ run }, subject, { skipCollection: true });
  if (violation) throw new Error(`expected ${violation.expected}, but ${violation.happened}`);
}

/** How to run a printed program for this plug-in. Node.js needs help with TypeScript. */
export function commandToRun(
  { url = ".ts", importMap }: Partial<Target> = {},
  denoFlags: readonly string[] = [],
): string {
  const isPlain = ![url, import.meta.url].some((each) => /\.[cm]?tsx?$/.test(each)) && !importMap;
  const onDeno = importMap
    ? ""
    : `  # or: deno run ${
      ["-A", ...isPlain ? [] : ["--sloppy-imports"], ...denoFlags].join(" ")
    } repro.mjs`;
  return `${isPlain ? "node" : "npx tsx"} repro.mjs${onDeno}`;
}

/** The lines as a module. They are what ran, so it fails in the same way. */
export function asModule(
  lines: readonly string[],
  helpers: readonly string[],
  importLine: string,
): string {
  const body = lines.map((line) => `  ${line}`).join("\n");
  const used = helpers.filter((name) => new RegExp(`[^\\w."]${name}[.(,)]`).test(body));
  return `${importLine}
import { runProgram } from ${JSON.stringify(import.meta.url)};

await runProgram(impl, function* ({ ${used.join(", ")} }) {
${body}
});`;
}

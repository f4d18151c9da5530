/**
 * Internal. Runs a generated program, for the search or for a user who has pasted one.
 *
 * @module
 */
import type { AnyImplementation } from "../../impls/contract.ts";
import type { Context } from "../../scenarios/support/scenario.ts";
import type { Steps } from "../../scenarios/support/steps.ts";
import { unwrap } from "../load.ts";
import type { RunResult } from "../outcome.ts";
import { type RunOptions, runScenario } from "../run_scenario.ts";
import { HELPER_NAMES, type Helpers, helpersFor } from "./helpers.ts";

type Body = (helpers: Helpers) => Steps<void>;

const GeneratorFunction = function* () {}.constructor as FunctionConstructor;

async function run(impl: AnyImplementation, body: Body, options: RunOptions): Promise<RunResult> {
  const steps: string[] = [];
  const scenario = { run: (context: Context) => body(helpersFor(context, steps)) };
  const result = await runScenario(scenario, impl, { ...options, skipCollection: true });
  return result.violation && steps.length > 0 ? { ...result, stepsTaken: steps } : result;
}

/** Runs the lines of a program in this process. */
export async function execute(
  lines: readonly string[],
  impl: AnyImplementation,
  options: RunOptions = {},
): Promise<RunResult> {
  const at = { line: 0 };
  const text = lines.map((code, line) => `at.line = ${line}; ${code}`).join("\n");
  const body = new GeneratorFunction(
    "helpers",
    "at",
    `"use strict"; const { ${HELPER_NAMES} } = helpers;\n${text}`,
  );
  return { ...await run(impl, (helpers) => body(helpers, at), options), line: at.line };
}

/** Runs a printed program, and throws if `impl` breaks a rule. */
export async function runProgram(impl: object, body: (helpers: never) => unknown): Promise<void> {
  const { violation } = await run(unwrap(impl), body as Body, {});
  if (violation) throw new Error(`expected ${violation.expected}, but ${violation.happened}`);
}

/** The lines as a module. They are what ran, so it fails in the same way. */
export function asModule(lines: readonly string[], importLine: string): string {
  const body = lines.map((line) => `  ${line}`).join("\n");
  const used = HELPER_NAMES.filter((name) => new RegExp(`[^\\w."]${name}[.(,)]`).test(body));
  return `${importLine}
import { runProgram } from ${JSON.stringify(import.meta.url)};

await runProgram(impl, function* ({ ${used.join(", ")} }) {
${body}
});`;
}

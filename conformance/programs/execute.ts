/**
 * Internal. Runs a generated program, for the search or for a user who has pasted one.
 *
 * @module
 */
import type { AnyImplementation } from "../../impls/contract.ts";
import type { Context } from "../../scenarios/support/scenario.ts";
import type { Steps } from "../../scenarios/support/steps.ts";
import { unwrap } from "../load.ts";
import type { Finding } from "../outcome.ts";
import { type RunOptions, runScenario } from "../run_scenario.ts";
import { type Kit, KIT_NAMES, kitFor } from "./helpers.ts";

type Body = (kit: Kit) => Steps<void>;

const GeneratorFunction = function* () {}.constructor as FunctionConstructor;

function run(impl: AnyImplementation, body: Body, options: RunOptions): Promise<Finding> {
  const scenario = { run: (context: Context) => body(kitFor(context)) };
  return runScenario(scenario, impl, { ...options, uncollected: true });
}

/** Runs the lines of a program in this process. */
export async function execute(
  lines: readonly string[],
  impl: AnyImplementation,
  options: RunOptions = {},
): Promise<Finding> {
  const at = { line: 0 };
  const text = lines.map((code, line) => `at.line = ${line}; ${code}`).join("\n");
  const body = new GeneratorFunction(
    "kit",
    "at",
    `"use strict"; const { ${KIT_NAMES} } = kit;\n${text}`,
  );
  return { ...await run(impl, (kit) => body(kit, at), options), line: at.line };
}

/** Runs a printed program, and throws if `impl` breaks a rule. */
export async function runProgram(impl: object, body: (kit: never) => unknown): Promise<void> {
  const { breach } = await run(unwrap(impl), body as Body, {});
  if (breach) throw new Error(`expected ${breach.expected}, but ${breach.happened}`);
}

/** The lines as a module. They are what ran, so it fails in the same way. */
export function asModule(lines: readonly string[], importLine: string): string {
  const body = lines.map((line) => `  ${line}`).join("\n");
  const used = KIT_NAMES.filter((name) => new RegExp(`[^\\w."]${name}[.(,)]`).test(body));
  return `${importLine}
import { runProgram } from ${JSON.stringify(import.meta.url)};

await runProgram(impl, function* ({ ${used.join(", ")} }) {
${body}
});`;
}

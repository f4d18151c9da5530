/**
 * The conformance suite, to run inside your own tests.
 *
 * ```ts
 * import { conformanceSuite } from "@ownbench/ownbench/suite";
 * import { naiveRefcount } from "@ownbench/ownbench";
 * import assert from "node:assert/strict";
 *
 * const names: string[] = [];
 * conformanceSuite(naiveRefcount, { it: (name) => names.push(name) });
 * assert.ok(names.some((name) => name.includes("last-owner-disposes")));
 * ```
 *
 * @module
 */
import type { AnyImplementation } from "../impls/contract.ts";
import { unknownChoice } from "./nearest.ts";
import { explain, GENERATED, type Outcome, outcomeOf } from "./outcome.ts";
import { isBinding, skipReason } from "./profile.ts";
import { execute } from "./programs/execute.ts";
import { DEFAULT_SEARCH, type Runner, search } from "./programs/search.ts";
import { measureRealWait, type RunOptions, runScenario } from "./run_scenario.ts";
import { shapeOf } from "./shape.ts";
import { validate } from "./validate.ts";
import { spentMs } from "../sandbox/progress.ts";
import { scenarios } from "../scenarios/mod.ts";

export type * from "../impls/contract.ts";

/** Registers one test. */
export type It = (name: string, test: () => Promise<void>) => unknown;

/** Options of {@linkcode conformanceSuite}. */
export interface SuiteOptions {
  /** Groups the tests under the implementation's name. */
  describe?: (name: string, body: () => void) => unknown;
  /** Registers a test. The default is `Deno.test`. Its `skip` or `ignore` is used if it has one. */
  it?: It & { skip?: It; ignore?: It };
  /** The seed of the generated programs. */
  seed?: number;
  /** How many programs to generate. */
  runs?: number;
  /** Ids of scenarios that must fail. One that passes fails its test. */
  knownFailures?: readonly string[];
  /** Multiplies the time that a large scenario may spend, and the wait for a promise. */
  timeScale?: number;
}

/**
 * Registers one test for each scenario, and one for the generated programs. They run in your own
 * process, with no limits on time or memory. A hazard that it does not promise to survive is
 * skipped, since it could corrupt it for your other tests; the `conformance` command runs it.
 *
 * `subject` is an `Implementation` or an `AsyncImplementation`. Its shape is checked when this runs, so that it needs no type
 * from ownbench. Throws at once if the shape is wrong or a known failure is not a scenario.
 */
export function conformanceSuite(subject: object, options: SuiteOptions = {}): void {
  const impl = subject as AnyImplementation;
  const { describe, it = Deno.test as It, knownFailures = [], timeScale = 1 } = options;
  const { seed = DEFAULT_SEARCH.seed, runs = DEFAULT_SEARCH.runs } = options;
  const profile = validate(shapeOf(impl));
  const ids = [...scenarios, GENERATED].map(({ id }) => id);
  for (const id of knownFailures) {
    if (!ids.includes(id)) {
      throw new Error(`Cannot expect a failure: ${unknownChoice("scenario", id, ids)}`);
    }
  }
  if (!Number.isInteger(runs) || runs < 1) {
    throw new RangeError(`Cannot generate ${runs} programs: runs must be a whole number from 1`);
  }

  if (!(timeScale > 0 && timeScale < Infinity)) {
    throw new RangeError(`Cannot scale time by ${timeScale}: timeScale must be a positive number`);
  }

  let patience: Promise<number> | undefined;
  const pace = async (): Promise<RunOptions> => ({
    timeScale,
    realWaitMs: await (patience ??= measureRealWait(impl)),
  });
  const prefix = describe ? "" : `${profile.name}: `;
  const { skip, ignore } = it as NonNullable<SuiteOptions["it"]>;
  const test = (id: string, run: () => Outcome | Promise<Outcome>): unknown =>
    it(prefix + id, async () => {
      const outcome = await run();
      const known = knownFailures.includes(id);
      if (outcome.status === "fail" && !known) throw new Error(explain(outcome).join("\n"));
      if (outcome.status !== "fail" && known) {
        throw new Error(`${id} is a known failure, but passed`);
      }
    });
  const register = (hazards: boolean): void => {
    for (const scenario of scenarios.filter(({ hazard }) => !!hazard === hazards)) {
      const reason = skipReason(scenario, profile) ??
        (isBinding(scenario, profile) ? undefined : "a hazard that is not promised");
      if (reason === undefined) {
        test(
          scenario.id,
          async () => outcomeOf(scenario, profile, await runScenario(scenario, impl, await pace())),
        );
      } else {
        (skip ?? ignore ?? it)(`${prefix}${scenario.id} (skipped: ${reason})`, async () => {});
      }
    }
  };
  const registerAll = (): void => {
    register(false);
    const importLine = `import impl from "./your-module.ts"; // seed ${seed}, ${runs} runs`;
    const run: Runner["run"] = async (lines, timeScale) => {
      const start = spentMs();
      const finding = await execute(lines, impl, { ...await pace(), timeScale });
      return { ...finding, spentMs: spentMs() - start };
    };
    test(GENERATED.id, () => search(profile, { importLine, run, timeScale }, { seed, runs }));
    register(true);
  };
  if (describe) describe(profile.name, registerAll);
  else registerAll();
}

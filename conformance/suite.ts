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
import { RuleRunner } from "./rule_runner.ts";
import { inThisProcess } from "./executor.ts";
import { unknownChoice } from "./nearest.ts";
import { explain } from "./outcome.ts";
import { DEFAULT_SEARCH } from "./programs/search.ts";
import { BETWEEN_CALLS, RULE_IDS, RULES } from "./rules.ts";
import { isForKind, validate } from "./kinds.ts";
import { subjectOf } from "./subjects.ts";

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

/** Skips from inside a test, through the context that `node:test`, Vitest or Mocha gives it. */
function skipFromInside(this: unknown, ...[context]: unknown[]): Promise<void> {
  const runner = [context, this].map(Object).find(({ skip }) => typeof skip === "function");
  runner?.skip();
  return Promise.resolve();
}

/**
 * Registers one test for each scenario, and one for the generated programs. They run in your own
 * process, with no limits on time or memory. A hazard that the implementation does not promise to
 * survive is skipped, since it could corrupt it for your other tests; the `conformance` command runs it.
 *
 * The shape of `implementation` is checked when this runs, so it needs no type from ownbench. Throws
 * at once if the shape is wrong or a known failure is not a scenario.
 */
export function conformanceSuite(implementation: object, options: SuiteOptions = {}): void {
  const { describe, knownFailures = [], timeScale = 1 } = options;
  const { seed = DEFAULT_SEARCH.seed, runs = DEFAULT_SEARCH.runs } = options;
  const it: NonNullable<SuiteOptions["it"]> = options.it ?? Deno.test;
  const subject = subjectOf(implementation);
  const profile = validate(subject.shape());
  const unknown = knownFailures.find((id) => !RULE_IDS.includes(id));
  if (unknown !== undefined) {
    throw new Error(`Cannot expect a failure: ${unknownChoice("scenario", unknown, RULE_IDS)}`);
  }
  if (!Number.isInteger(runs) || runs < 1) {
    throw new RangeError(`Cannot generate ${runs} programs: runs must be a whole number from 1`);
  }
  if (!(timeScale > 0 && timeScale < Infinity)) {
    throw new RangeError(`Cannot scale time by ${timeScale}: timeScale must be a positive number`);
  }

  const importLine = `import impl from "./your-module.ts"; // seed ${seed}, ${runs} runs`;
  const runner = new RuleRunner({ profile, importLine }, {
    search: { seed, runs },
    timeScale,
    skipUnpromised: "a hazard that is not promised",
    skipMinimumSize: true,
  });
  const executor = inThisProcess(subject);
  // Hazards go last, since one that fails may leave the implementation corrupt.
  const rules = RULES.filter((rule) => rule !== BETWEEN_CALLS && isForKind(rule, profile))
    .sort((a, b) => Number(!!a.hazard) - Number(!!b.hazard));
  const register = (): void => {
    for (const rule of rules) {
      const name = describe ? rule.id : `${profile.name}: ${rule.id}`;
      const skipped = runner.skipped(rule);
      if (skipped) {
        (it.skip ?? it.ignore ?? it).call(
          it,
          `${name} (skipped: ${skipped.reason})`,
          skipFromInside,
        );
        continue;
      }
      it(name, async () => {
        const outcome = runner.outcome(rule, await runner.run(rule, executor));
        const [failed, known] = [outcome.status === "fail", knownFailures.includes(rule.id)];
        if (failed && !known) throw new Error(explain(outcome).join("\n"));
        if (known && !failed) throw new Error(`${rule.id} is a known failure, but passed`);
      });
    }
  };
  if (describe) describe(profile.name, register);
  else register();
}

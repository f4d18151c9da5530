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
import { createRequire } from "node:module";
import { inThisProcess } from "./running/executor.ts";
import { handleRules } from "./handles/rules.ts";
import { markKnown, unexpectedPasses } from "./verdict/known_failures.ts";
import { unwrap } from "./loading/load.ts";
import { unknownChoice } from "./loading/nearest.ts";
import { explain, failuresOf } from "./verdict/outcome.ts";
import { poolRules } from "./pools/rules.ts";
import { isAbout } from "./verdict/profile.ts";
import { DEFAULT_SEARCH } from "./programs/search.ts";
import { BETWEEN_CALLS, GENERATED, isFailureId, type Rule } from "./verdict/rule.ts";
import { RuleRunner } from "./running/rule_runner.ts";
import { subjectOf } from "./kinds/subjects.ts";

export type * from "../impls/contract.ts";

/** Registers one test. */
export type It = (name: string, test: () => Promise<void>) => unknown;

/** Options of {@linkcode conformanceSuite}. */
export interface SuiteOptions {
  /** Groups the tests under the implementation's name. */
  describe?: (name: string, body: () => void) => unknown;
  /** Registers a test. The default is that of the runner: Deno, Bun, Vitest, Jest, Mocha or `node:test`. Its `skip` or `ignore` is used if it has one. */
  it?: It & { skip?: It; ignore?: It };
  /** The seed of the generated programs. */
  seed?: number;
  /** How many programs to generate. */
  runs?: number;
  /** Ids of scenarios, or of the form `generated-programs/RULE`, that must fail. One that passes fails its test. */
  knownFailures?: readonly string[];
  /** Multiplies the time that a large scenario may spend, and the wait for a promise. */
  timeScale?: number;
}

const RULES: Rule[] = [
  ...[handleRules, poolRules].flatMap(({ topics }) => Object.values(topics).flat()),
  GENERATED,
];

/** Most runners give a test 5 s. A large scenario stops well before that, but a slow plug-in may need longer for its least size. */
const LARGE_MS = 1500;
const TIMEOUT_MS = 120_000;

function runnersIt(): NonNullable<SuiteOptions["it"]> {
  // Vitest keeps its functions there even when it makes none of them global.
  const { Deno, Bun, __vitest_index__: vitest, it } = Object(globalThis);
  return Deno?.test ?? vitest?.it ?? it ??
    createRequire(import.meta.url)(Bun ? "bun:test" : "node:test").it;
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
  const it = options.it ?? runnersIt();
  const subject = subjectOf(unwrap(implementation));
  const shape = subject.shape();
  const kind = shape.semantics === "pool" ? poolRules : handleRules;
  const profile = kind.profileOf(shape);
  const ids = [BETWEEN_CALLS, ...RULES].map(({ id }) => id);
  const unknown = knownFailures.find((id) => !ids.includes(id) && !isFailureId(id));
  if (unknown !== undefined) {
    throw new Error(`Cannot expect a failure: ${unknownChoice("scenario", unknown, ids)}`);
  }
  if (!Number.isInteger(runs) || runs < 1) {
    throw new RangeError(`Cannot generate ${runs} programs: runs must be a whole number from 1`);
  }
  if (!(timeScale > 0 && timeScale < Infinity)) {
    throw new RangeError(`Cannot scale time by ${timeScale}: timeScale must be a positive number`);
  }

  const importLine = `import impl from "./your-module.ts"; // seed ${seed}, ${runs} runs`;
  const runner = new RuleRunner(kind, { profile, importLine }, {
    search: { seed, runs },
    timeScale,
    largeMs: LARGE_MS,
    skipUnpromised: "a hazard that is not promised",
    skipMinimumSize: true,
  });
  const executor = inThisProcess(subject);
  // Hazards go last, since one that fails may leave the implementation corrupt.
  const rules = RULES.filter((rule) => isAbout(rule, profile, kind.semantics))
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
      const test = async function (this: unknown): Promise<void> {
        Object(this).timeout?.(TIMEOUT_MS);
        const outcome = runner.outcome(rule, await runner.run(rule, executor));
        const verdict = markKnown({ name, conforms: null, scenarios: [outcome] }, knownFailures);
        const failures = failuresOf(verdict).filter(({ known }) => !known);
        if (failures.length > 0) {
          throw new Error(failures.flatMap((each) => explain(each)).join("\n"));
        }
        const [passed] = unexpectedPasses(verdict);
        if (passed) throw new Error(`${passed} is a known failure, but passed`);
      };
      // Mocha takes a time limit from within the test, and Deno has none. The other runners take it here.
      Reflect.apply(it, undefined, [
        name,
        test,
        ..."Deno" in globalThis ? [] : [TIMEOUT_MS * timeScale],
      ]);
    }
  };
  if (describe) describe(profile.name, register);
  else register();
}

import { RUNTIMES } from "../../sandbox/runtimes.ts";
import type { SearchOptions } from "../../scenarios/support/scenario.ts";
import type { Executor } from "./executor.ts";
import type { KindRules } from "../kinds/kind.ts";
import type { LoadedImplementation } from "../loading/loaded_implementation.ts";
import { type Outcome, outcomeOf, type RunResult } from "../verdict/outcome.ts";
import { isBinding, whySkipped } from "../verdict/profile.ts";
import { DEFAULT_SEARCH, search } from "../programs/search.ts";
import { BETWEEN_CALLS, GENERATED, type Rule } from "../verdict/rule.ts";

export interface RunnerOptions {
  search?: SearchOptions;
  /** Multiplies every time limit. */
  timeScale?: number;
  /** The time for each large scenario, where a check has to be short. */
  largeMs?: number;
  /** The reason to give for skipping the hazards that are not promised. Without one, they run. */
  skipUnpromised?: string;
  /** Lets a large rule that is binding stop below its `atLeast` size. */
  skipMinimumSize?: boolean;
}

const SMALL = { stallMs: 4000, totalMs: 10_000 };
/** A table that doubles may take seconds over one call. */
const LARGE = { stallMs: 12_000, totalMs: 25_000 };
/** An unpromised hazard may well hang, and that must not make a conforming check slow. */
const UNPROMISED_STALL_MS = 1500;

/** Says which rules apply to one implementation, and runs them. The commands and the suite share it. */
export class RuleRunner {
  constructor(
    readonly kind: KindRules,
    readonly implementation:
      & Pick<LoadedImplementation, "profile" | "importLine">
      & Partial<LoadedImplementation>,
    readonly options: RunnerOptions,
  ) {}

  /** The outcome of a rule that is not to be run. */
  skipped(rule: Rule): Outcome | undefined {
    const { profile } = this.implementation;
    const reason = isBinding(rule, profile) ? undefined : this.options.skipUnpromised;
    const other = this.kind.whyNot?.(rule, this.implementation);
    const why = other
      ? { reason: other }
      : whySkipped(rule, profile) ?? (reason ? { reason } : undefined);
    return why && { id: rule.id, status: "skipped", ...why };
  }

  async run(rule: Rule, executor: Executor): Promise<RunResult & { spentMs: number }> {
    const { profile, importLine, target } = this.implementation;
    const { timeScale = 1, largeMs = RUNTIMES[profile.runtime].largeMs, skipMinimumSize } =
      this.options;
    if (rule === BETWEEN_CALLS) return await executor.run({ leftovers: true }, SMALL);
    if (rule === GENERATED) {
      const options = { ...this.options.search ?? DEFAULT_SEARCH, timeScale, importLine, target };
      return await search(this.kind, profile, executor, { ...options, limits: SMALL });
    }
    const binding = isBinding(rule, profile);
    const { stallMs, totalMs } = rule.upTo ? LARGE : SMALL;
    const unpromisedStallMs = rule.upTo ? SMALL.stallMs : UNPROMISED_STALL_MS;
    const atLeast = skipMinimumSize && binding ? 0 : this.kind.atLeast?.[rule.id] ?? rule.atLeast;
    return await executor.run(
      {
        scenario: rule.id,
        timeScale,
        largeMs,
        atLeast,
        search: this.options.search,
        explain: binding ? "program" : "location",
      },
      rule.limitsItself
        ? { stallMs: 0, totalMs: 0 }
        : { stallMs: binding ? stallMs : unpromisedStallMs, totalMs },
    );
  }

  outcome(rule: Rule, result: RunResult): Outcome {
    return outcomeOf(rule, this.implementation.profile, result);
  }
}

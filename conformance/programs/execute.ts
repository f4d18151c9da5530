import type { AnyImplementation } from "../../impls/contract.ts";
import { describeThrown } from "../../scenarios/ledger.ts";
import type { Breach } from "../outcome.ts";
import { watch } from "../watch.ts";
import { withHelpers } from "./print.ts";

/** A broken rule, and the index of the line that showed it if the program got that far. */
export interface LineBreach extends Breach {
  line?: number;
  /** Set for a hang or the like: too slow to provoke again for the sake of a shorter program. */
  costly?: boolean;
}

/** Runs the lines of a generated program in this process. */
export function execute(lines: readonly string[], impl: AnyImplementation): LineBreach | undefined {
  const at = { line: 0 };
  const body = lines.map((code, line) => `at.line = ${line}; ${code}`).join("\n");
  try {
    new Function("impl", "at", `"use strict";\n${withHelpers(body)}`)(watch(impl), at);
    return undefined;
  } catch (thrown) {
    const stated = thrown instanceof Error && thrown.message.match(/^expected (.*?), but (.*)$/);
    return {
      line: at.line,
      expected: stated ? stated[1]! : `${lines[at.line]} to return`,
      happened: stated ? stated[2]! : `it threw ${describeThrown(thrown)}`,
    };
  }
}

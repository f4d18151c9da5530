import {
  baselineKeyOf,
  findCell,
  type ImplementationRecord,
  type Interval,
  type Result,
} from "../../bench/analysis/result.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { figure, range } from "../document.ts";
import { cellsOn, nameOf, workloadsOf } from "./common.ts";
import { allLifetimeCosts, lifetimeParts, lifetimeRatio, ratioOf } from "./lifetime_cost.ts";

/** The built-in design that makes the same promises, if there is one of its kind. */
function counterpart(
  { runtime, semantics, disposal, guarantees }: ImplementationRecord,
): string | undefined {
  if (runtime !== JAVASCRIPT) return undefined;
  if (disposal === "async") return semantics === "shared" ? "async-shared" : undefined;
  if (disposal === "deferred") return undefined;
  if (semantics !== "shared") return semantics;
  return guarantees.includes("double-release")
    ? "control-block"
    : guarantees.includes("use-after-release")
    ? "arena"
    : "intrusive";
}

function times(ratio: Interval): string {
  return `${figure(ratio.value)} times as long (${range(ratio)})`;
}

/** Where each plug-in pool stands: against AsyncPool if that ran, and otherwise against the baseline. */
function poolSummaries(result: Result): string[] {
  const pools = result.implementations.filter(({ role, semantics }) =>
    role === "plug-in" && semantics === "pool"
  );
  return pools.map((record) =>
    workloadsOf(result).flatMap((id) => {
      const [own, design] = [record.name, "async-pool"].map((name) =>
        findCell(result.cells, name, id)
      );
      if (own?.ratioToFloor === undefined) return [];
      const [ratio, other] = design && design !== own
        ? [ratioOf(result, [own], [design]), "async-pool"]
        : [own.ratioToFloor, "the baseline"];
      return [`On ${id}, ${nameOf(record)} takes ${times(ratio)} as ${other}.`];
    }).join(" ")
  ).filter(Boolean);
}

/** Where each plug-in stands, and what to do next. `invocation` gives the way to type a command. */
export function plugInSummary(result: Result, invocation: (command: string) => string): string[] {
  const all = allLifetimeCosts(result);
  const pointers = all.filter(({ record }) => record.role === "plug-in").map(
    ({ record, overBaseline }) => {
      const [nearest] = all.filter(({ record: other }) =>
        ["design", "native"].includes(other.role) &&
        baselineKeyOf(other) === baselineKeyOf(record) &&
        other.semantics === record.semantics
      )
        .map(({ record: design }) => ({ design, ratio: lifetimeRatio(result, record, design)! }))
        .sort((a, b) => Math.abs(Math.log(a.ratio.value)) - Math.abs(Math.log(b.ratio.value)));
      const sentences = [
        `On ${lifetimeParts(result, record.semantics)}, ${nameOf(record)} takes ${
          times(overBaseline)
        } as the baseline.`,
      ];
      const unguarded = record.scenarios.filter(({ status }) => status === "unguarded").map((
        { id },
      ) => id);
      const rival = counterpart(record);
      if (nearest) {
        const { design, ratio } = nearest;
        const how = ratio.low <= 1 && ratio.high >= 1
          ? "the two tie"
          : `yours takes ${times(ratio)}`;
        sentences.push(`The nearest design in this run is ${design.name}, and ${how}.`);
      } else if (rival) {
        sentences.push(
          `The nearest built-in design is ${rival}: add that name to the command to time the two together.`,
        );
      }
      if (unguarded.length > 0) sentences.push(`It is unguarded against ${unguarded.join(", ")}.`);
      const noisy = cellsOn(result, workloadsOf(result)).some((c) =>
        c.implementation === record.name && c.flags.includes("noisy")
      );
      sentences.push(
        noisy && result.flags?.mode === "quick"
          ? "Next, run without --quick for narrower intervals."
          : `Next, run ${
            invocation("conformance")
          } on it for the generated programs, and guard its speed in CI with --against.`,
      );
      return sentences.join(" ");
    },
  );
  return [...pointers, ...poolSummaries(result)];
}

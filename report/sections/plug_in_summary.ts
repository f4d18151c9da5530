import {
  baselineKeyOf,
  baselineOf,
  findCell,
  type ImplementationRecord,
  type Interval,
  type Result,
} from "../../bench/analysis/result.ts";
import { HOT_PATHS } from "../../bench/workloads/ids.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { figure, range } from "../document.ts";
import { cellsOn, joined, nameOf, workloadsOf } from "./common.ts";
import { bytesOf } from "./hot_paths.ts";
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

/** One design is near another if neither takes over this many times as long. */
const NEAR = 1.5;

/** Where a design's time goes: the hot path that adds most to the baseline's, and those that allocate more. */
function whySlow(result: Result, { name }: ImplementationRecord): string[] {
  const paths = HOT_PATHS.flatMap((id) => {
    const cell = findCell(result.cells, name, id);
    const baseline = cell && baselineOf(result, cell);
    if (!baseline) return [];
    return { id, ns: cell.nsPerOp - baseline.nsPerOp, bytes: bytesOf(cell)! - bytesOf(baseline)! };
  });
  const [worst] = paths.toSorted((a, b) => b.ns - a.ns);
  const allocating = paths.filter(({ bytes }) => bytes > 0);
  return [
    ...paths.length > 1 && worst!.ns > 0
      ? [`Its ${worst!.id} adds the most, ${figure(worst!.ns)} ns.`]
      : [],
    ...allocating.length > 0
      ? [
        `Beyond the baseline's, ${
          joined(allocating.map(({ id, bytes }) => `its ${id} allocates ${bytes} bytes`))
        }.`,
      ]
      : [],
  ];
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
      const tie = ratio.low <= 1 && ratio.high >= 1 ? ", which is a tie" : "";
      return [`On ${id}, ${nameOf(record)} takes ${times(ratio)} as ${other}${tie}.`];
    }).join(" ")
  ).filter(Boolean);
}

/** Where each plug-in stands. With `invocation`, the way to type a command, it also says what to do next. */
export function plugInSummary(result: Result, invocation?: (command: string) => string): string[] {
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
        ...whySlow(result, record),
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
        sentences.push(
          Math.max(ratio.value, 1 / ratio.value) <= NEAR
            ? `The nearest design in this run is ${design.name}, and ${how}.`
            : `No design in this run comes near it: beside ${design.name}, ${how}.`,
        );
      } else if (rival && invocation) {
        sentences.push(
          `To time it beside a built-in design that promises as much, add ${rival} to the command.`,
        );
      }
      if (unguarded.length > 0) sentences.push(`It is unguarded against ${unguarded.join(", ")}.`);
      const noisy = cellsOn(result, workloadsOf(result)).some((c) =>
        c.implementation === record.name && c.flags.includes("noisy")
      );
      if (invocation) {
        sentences.push(
          noisy && result.flags?.mode === "quick"
            ? "Next, run without --quick for narrower intervals."
            : `Next, run ${
              invocation("conformance")
            } on it for the generated programs, and guard its speed in CI with --against.`,
        );
      }
      return sentences.join(" ");
    },
  );
  return [...pointers, ...poolSummaries(result)];
}

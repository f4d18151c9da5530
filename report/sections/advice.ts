/** Which design suits which need, and what it costs. */
import type { ImplementationRecord, Result } from "../../bench/analysis/result.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { type Entry, intervalEntry, type Section, section, table } from "../document.ts";
import { runtimeName } from "./common.ts";
import { lifetimeCosts, lifetimeParts, lifetimeRatio } from "./lifetime_cost.ts";

/** The type behind each row that is not named after it. */
const TYPES = new Map([
  ["control-block", "Shared"],
  ["cycle-collecting", "CycleCollector"],
  ["naive-refcount", "Counted"],
  ["pooled-refcount", "Pooled"],
  ["linked-list", "Linked"],
]);

function typeOf({ name, role }: ImplementationRecord): string {
  if (role !== "design") return name;
  const type = TYPES.get(name) ?? name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
  return type.toLowerCase() === name ? type : `${type} (${name})`;
}

function shared(...needs: string[]): (record: ImplementationRecord) => boolean {
  return ({ semantics, guarantees, scenarios }) =>
    semantics === "shared" &&
    needs.every((need) =>
      guarantees.includes(need) ||
      scenarios.some(({ id, status }) => id === need && status === "pass")
    );
}

const STALE = shared("use-after-release");
const TWICE = shared("use-after-release", "double-release");
const ADOPTED_TWICE = shared("use-after-release", "double-release", "double-adopt");

const KEYED = shared("key-shares-resource");

const NEEDS: [string, (record: ImplementationRecord) => boolean][] = [
  ["one owner", ({ semantics }) => semantics === "unique"],
  ["the cheapest sharing", shared()],
  ["to catch a stale handle", STALE],
  ["to catch a double release too", TWICE],
  ["to catch a second adoption as well", ADOPTED_TWICE],
  ["aliases and a deleter for each value", shared("alias-keeps-owner", "deleter-replaces-dispose")],
  ["one value for each key", KEYED],
  ["cycles", shared("collect-frees-dead-cycles-only")],
];

/** The fastest conforming record that `fits`. */
function best(
  result: Result,
  fits: (record: ImplementationRecord) => boolean,
): ImplementationRecord | undefined {
  return lifetimeCosts(result).find(({ record }) => record.conforms && fits(record))?.record;
}

export function advice(result: Result): Section[] {
  const rows = NEEDS.flatMap(([need, fits]): Entry[][] => {
    // Without a key, SharedMap's handles are Shared's own, so it is no second answer.
    const serves = (record: ImplementationRecord): boolean =>
      fits(record) && (fits === KEYED || record.role !== "design" || !KEYED(record));
    const pick = best(result, serves);
    if (pick === undefined) return [];
    const next = best(result, (other) => other !== pick && serves(other));
    const tied = next && (lifetimeRatio(result, next, pick)?.low ?? Infinity) <= 1;
    const { overBaseline } = lifetimeCosts(result).find(({ record }) => record === pick)!;
    return [[
      need,
      `${typeOf(pick)}${tied ? ` or ${typeOf(next)}` : ""}`,
      intervalEntry(overBaseline, "×", "baseline"),
    ]];
  });
  return section(
    "Which design for which need",
    `The fastest on ${runtimeName(JAVASCRIPT, result)}, by ${
      lifetimeParts(result)
    }. One owner makes no copy. Two are named if they tie.`,
    lifetimeCosts(result).length > 1
      ? table(["you need", "use", "time over the baseline"], rows)
      : [],
  );
}

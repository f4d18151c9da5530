/** What a run found, in sentences. */
import type { ImplementationRecord, Result } from "../../bench/analysis/result.ts";
import { type Answers, figure } from "../document.ts";
import { lifetimeCosts, lifetimeParts, lifetimeRatio } from "./lifetime_cost.ts";

/** The type behind each row that is not named after it. */
const TYPES = new Map([
  ["control-block", "Shared (control-block)"],
  ["cycle-collecting", "CycleCollector"],
  ["naive-refcount", "Counted"],
  ["pooled-refcount", "Pooled"],
  ["linked-list", "Linked"],
]);

function typeOf({ name, role }: ImplementationRecord): string {
  if (role !== "design") return name;
  return TYPES.get(name) ?? name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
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
  ["sharing that catches a stale or twice-released handle", TWICE],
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

function choices(result: Result): string[] {
  const picks = NEEDS.flatMap(([need, fits]) => {
    // Without a key, SharedMap's handles are Shared's own, so it is no second answer.
    const serves = (record: ImplementationRecord): boolean =>
      fits(record) && (fits === KEYED || record.role !== "design" || !KEYED(record));
    const pick = best(result, serves);
    if (pick === undefined) return [];
    const next = best(result, (other) => other !== pick && serves(other));
    const tied = next && (lifetimeRatio(result, next, pick)?.low ?? Infinity) <= 1;
    return [`For ${need}, ${typeOf(pick)}${tied ? ` or ${typeOf(next)}, which tie` : ""}.`];
  });
  return lifetimeCosts(result).length > 1 && picks.length > 0
    ? ["These are the fastest here that meet each need.", ...picks]
    : [];
}

function safety(result: Result): string[] {
  const cheapest = best(result, shared());
  const steps = [["a stale handle", STALE], ["a double release too", TWICE], [
    "a second adoption as well",
    ADOPTED_TWICE,
  ]] as const;
  const costs = steps.flatMap(([what, fits]) => {
    const pick = best(result, fits);
    const ratio = pick && pick !== cheapest && lifetimeRatio(result, pick, cheapest!);
    return ratio
      ? [
        `Catching ${what} takes ${figure(ratio.value)} times as long, with ${typeOf(pick)}.`,
      ]
      : [];
  });
  return costs.length > 0
    ? [`The cheapest way to share is ${typeOf(cheapest!)}, on ${lifetimeParts(result)}.`, ...costs]
    : [];
}

export function answers(result: Result): Answers["items"] {
  return [
    { question: "Which design for which need?", answer: choices(result).join(" ") },
    { question: "What does safety cost?", answer: safety(result).join(" ") },
  ].filter(({ answer }) => answer !== "");
}

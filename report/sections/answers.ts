/** What a run found, in sentences. */
import type { ImplementationRecord, Result } from "../../bench/analysis/result.ts";
import { sources } from "../../scenarios/support/sources.ts";
import { type Answers, figure } from "../document.ts";
import { joined } from "./common.ts";
import { lifetimeCosts, lifetimeParts, lifetimeRatio } from "./lifetime_cost.ts";
import { judgedClaims, type Judgement } from "./verdicts.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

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

type Answer = Omit<Answers["items"][number], "question">;

/** Native code has a clause of its own, and engines that all agree share one. */
function outcome(statement: string, judgements: Judgement[]): string {
  const clauses = (some: Judgement[]): string[] =>
    [...Map.groupBy(some, ({ claim }) => claim.verdict)].map(([verdict, same]) => {
      const names = same.map(({ where }) => where);
      const place = same[0]!.claim.runtime !== JAVASCRIPT
        ? `in ${joined(names)}`
        : same.length === some.length && same.length > 2
        ? "on every JavaScript engine tried"
        : `on ${joined(names)}`;
      return `${verdict === "inconclusive" ? "is too close to call" : verdict} ${place}`;
    });
  const kinds = Map.groupBy(judgements, ({ claim }) => claim.runtime === JAVASCRIPT);
  return `“${statement}” ${[...kinds.values()].flatMap(clauses).join("; it ")}.`;
}

const holds = ({ claim }: Judgement): boolean => claim.verdict === "holds";

function tradeoffs(runs: readonly Result[]): Answer {
  const faq = [...judgedClaims(runs)].filter(([, [judgement]]) =>
    judgement!.claim.source === sources.boost
  );
  const firm = faq.filter(([, judgements]) => judgements.every(holds));
  return {
    answer: faq.length === 0
      ? ""
      : `${firm.length} of the ${faq.length} timed ${
        firm.length === 1 ? "holds wherever it was" : "hold wherever they were"
      } tried.`,
    points: [...firm, ...faq.filter((claim) => !firm.includes(claim))].map((claim) =>
      outcome(...claim)
    ),
  };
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

/** The first run is the one that designs are picked from. */
export function answers(runs: readonly Result[]): Answers["items"] {
  const prose = (sentences: string[]): Answer => ({ answer: sentences.join(" "), points: [] });
  return [
    { question: "Which of the Boost FAQ's tradeoffs hold?", ...tradeoffs(runs) },
    { question: "Which design for which need?", ...prose(choices(runs[0]!)) },
    { question: "What does safety cost?", ...prose(safety(runs[0]!)) },
  ].filter(({ answer }) => answer !== "");
}

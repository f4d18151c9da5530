/** What a run found, in sentences. */
import type { Entrant, Result } from "../../analysis/result.ts";
import { sources } from "../../scenarios/sources.ts";
import { type Answers, figure } from "../document.ts";
import { joined } from "./common.ts";
import { lifeName, lifeRatio, lives } from "./life.ts";
import { judgedClaims, type Trial } from "./verdicts.ts";

/** The type behind each row that is not named after it. */
const TYPES = new Map([
  ["control-block", "Shared (control-block)"],
  ["cycle-collecting", "CycleCollector"],
  ["naive-refcount", "Counted"],
  ["pooled-refcount", "Pooled"],
  ["linked-list", "Linked"],
]);

function typeOf({ name, role }: Entrant): string {
  if (role !== "design") return name;
  return TYPES.get(name) ?? name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
}

function shared(...needs: string[]): (entrant: Entrant) => boolean {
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

const NEEDS: [string, (entrant: Entrant) => boolean][] = [
  ["one owner", ({ semantics }) => semantics === "unique"],
  ["the cheapest sharing", shared()],
  ["sharing that catches a stale or twice-released handle", TWICE],
  ["aliases and a deleter for each value", shared("alias-keeps-owner", "deleter-replaces-dispose")],
  ["one value for each key", KEYED],
  ["cycles", shared("collect-frees-dead-cycles-only")],
];

/** The fastest conforming entrant that `fits`. */
function best(result: Result, fits: (entrant: Entrant) => boolean): Entrant | undefined {
  return lives(result).find(({ entrant }) => entrant.conforms && fits(entrant))?.entrant;
}

function exception(statement: string, trials: Trial[]): string {
  const parts = [...Map.groupBy(trials, ({ claim }) => claim.verdict)].map(([verdict, same]) =>
    `${verdict === "inconclusive" ? "is open" : verdict} under ${
      joined(same.map(({ where }) => where))
    }`
  );
  return `“${statement}” ${parts.join("; it ")}.`;
}

function tradeoffs(runs: readonly Result[]): string[] {
  const faq = [...judgedClaims(runs)].filter(([, [trial]]) =>
    trial!.claim.source === sources.boost
  );
  const firm = faq.filter(([, trials]) => trials.every(({ claim }) => claim.verdict === "holds"));
  if (faq.length === 0) return [];
  const which = firm.map(([statement]) => statement[0]?.toLowerCase() + statement.slice(1)).join(
    "; ",
  );
  return [
    `${firm.length} of the ${faq.length} that were timed ${
      firm.length === 1 ? "holds" : "hold"
    } wherever ${firm.length === 1 ? "it was" : "they were"} tried${which ? `: ${which}` : ""}.`,
    ...faq.filter((claim) => !firm.includes(claim)).map(([statement, trials]) =>
      exception(statement, trials)
    ),
  ];
}

function choices(result: Result): string[] {
  const picks = NEEDS.flatMap(([need, fits]) => {
    // Without a key, SharedMap's handles are Shared's own, so it is no second answer.
    const serves = (entrant: Entrant): boolean =>
      fits(entrant) && (fits === KEYED || entrant.role !== "design" || !KEYED(entrant));
    const pick = best(result, serves);
    if (pick === undefined) return [];
    const next = best(result, (other) => other !== pick && serves(other));
    const tied = next && (lifeRatio(result, next, pick)?.low ?? Infinity) <= 1;
    return [`For ${need}, ${typeOf(pick)}${tied ? ` or ${typeOf(next)}, which tie` : ""}.`];
  });
  return lives(result).length > 1 && picks.length > 0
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
    const ratio = pick && pick !== cheapest && lifeRatio(result, pick, cheapest!);
    return ratio
      ? [
        `Catching ${what} takes ${figure(ratio.value)} times as long, with ${typeOf(pick)}.`,
      ]
      : [];
  });
  return costs.length > 0
    ? [`The cheapest way to share is ${typeOf(cheapest!)}, on ${lifeName(result)}.`, ...costs]
    : [];
}

/** The first run is the one that designs are picked from. */
export function answers(runs: readonly Result[]): Answers["items"] {
  return Object.entries({
    "Which of the Boost FAQ's tradeoffs hold?": tradeoffs(runs),
    "Which design for which need?": choices(runs[0]!),
    "What does safety cost?": safety(runs[0]!),
  }).flatMap(([question, sentences]) =>
    sentences.length > 0 ? [{ question, answer: sentences.join(" ") }] : []
  );
}

import type { Entrant, Result } from "../../analysis/result.ts";
import { HOT } from "../../bench/catalogue.ts";
import { intervalEntry, type Section, section, table } from "../document.ts";
import { entrantsOn, guaranteesOf, hotPathsOf, sumOf, workloadsOf } from "./common.ts";

function shared(...needs: string[]): (entrant: Entrant) => boolean {
  return ({ semantics, guarantees, scenarios }) =>
    semantics === "shared" &&
    needs.every((need) =>
      guarantees.includes(need) ||
      scenarios.some(({ id, status }) => id === need && status === "pass")
    );
}

const NEEDS: [string, (entrant: Entrant) => boolean][] = [
  ["One owner", ({ semantics }) => semantics === "unique"],
  ["Several owners, at the least cost", shared()],
  ["Several owners, and stale handles caught", shared("use-after-release")],
  ["Several owners, and double releases caught too", shared("use-after-release", "double-release")],
  [
    "Weak handles and custom deleters",
    shared("weak-locks-then-expires", "deleter-replaces-dispose"),
  ],
  [
    "Every guarantee, to find a bug",
    shared("use-after-release", "double-release", "double-adopt", "deep-chain"),
  ],
  ["Plain data, with nothing to free", ({ semantics }) => semantics === "value"],
];

export function choice(result: Result): Section[] {
  const candidates = entrantsOn(result, HOT).flatMap((entrant) => {
    const paths = hotPathsOf(result, entrant);
    const time = paths.length > 0 ? sumOf(result, entrant.name, paths) : undefined;
    return time && entrant.conforms && entrant.role !== "variant" ? [{ entrant, time }] : [];
  }).sort((a, b) => a.time.value - b.time.value);
  const rows = NEEDS.flatMap(([need, fits]) => {
    const [best, ...others] = candidates.filter(({ entrant }) => fits(entrant));
    if (best === undefined) return [];
    const tied = others.filter(({ time }) => time.low <= best.time.high).map(({ entrant }) =>
      entrant.name
    );
    const note = tied.length > 0 ? `tied with ${tied.join(", ")}` : undefined;
    return [[
      need,
      { text: best.entrant.name, note },
      intervalEntry(best.time),
      guaranteesOf(best.entrant),
    ]];
  });
  const paths = HOT.filter((id) => workloadsOf(result).includes(id)).join(" + ");
  return section(
    "Which design to choose",
    `For each need, the fastest conforming implementation in this run that meets it, on ${paths}. A unique pointer has no copy.`,
    table(["you need", "choose", "ns", "guarantees"], rows),
  );
}

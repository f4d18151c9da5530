/** A handle's life: the sum of `alloc`, `copy` and `release`. */
import {
  combine,
  type Estimate,
  fromCell,
  intervalOf,
  ratio,
} from "../../bench/analysis/estimate.ts";
import { pairedRatio } from "../../bench/analysis/paired.ts";
import {
  type Cell,
  type Entrant,
  findCell,
  type Interval,
  kindOf,
  type Result,
} from "../../bench/analysis/result.ts";
import { HOT } from "../../bench/catalogue.ts";
import { entrantsOn, hasWorkload, isImmediate } from "./common.ts";

/** The parts that this run has, and that apply: a unique pointer has no copy. */
function partsOf(result: Result, semantics?: string): string[] {
  return HOT.filter((id) => hasWorkload(result, id) && (id !== "copy" || semantics !== "unique"));
}

export function lifeName(result: Result, semantics?: string): string {
  return partsOf(result, semantics).join(" + ");
}

/** The time of the cells `over` against that of `under`, within rounds if the run was paired. */
export function ratioOf(result: Result, over: Cell[], under: Cell[]): Interval {
  const total = (cells: Cell[]): Estimate => combine(cells.map((cell) => [1, fromCell(cell)]));
  return (result.flags?.turns ? pairedRatio(over, under) : undefined) ??
    intervalOf(ratio(total(over), total(under)));
}

/** The life of `over` against the same parts of that of `under`. */
export function lifeRatio(result: Result, over: Entrant, under: Entrant): Interval | undefined {
  const parts = partsOf(result, over.semantics);
  const [a, b] = [over, under].map(({ name }) =>
    parts.flatMap((id) => findCell(result.cells, name, id) ?? [])
  ) as [Cell[], Cell[]];
  return parts.length > 0 && a.length === parts.length && b.length === parts.length
    ? ratioOf(result, a, b)
    : undefined;
}

export interface Life {
  entrant: Entrant;
  overFloor: Interval;
}

/** Everyone who has a life and a floor, the cheapest first. */
export function allLives(result: Result): Life[] {
  const entrants = entrantsOn(result, HOT);
  const floors = new Map(
    entrants.filter(({ role }) => role === "floor").map((floor) => [kindOf(floor), floor]),
  );
  return entrants.flatMap((entrant) => {
    const floor = floors.get(kindOf(entrant));
    const overFloor = floor && floor !== entrant && lifeRatio(result, entrant, floor);
    return overFloor ? [{ entrant, overFloor }] : [];
  }).sort((a, b) => a.overFloor.value - b.overFloor.value);
}

/** Those that can be set side by side: of one runtime, with immediate disposal, and no variants. */
export function lives(result: Result, runtime: string = "v8"): Life[] {
  return allLives(result).filter(({ entrant }) =>
    entrant.runtime === runtime && isImmediate(entrant) && entrant.role !== "variant"
  );
}

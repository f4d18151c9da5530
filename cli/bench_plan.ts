import { FLOOR, THREAD_DESIGNS, variants } from "../bench/catalogue.ts";
import { NATIVE_NAMES } from "../bench/native/build.ts";
import { type Mode, type Pace, PACES } from "../bench/schedule.ts";
import type { Workload } from "../bench/workload.ts";
import { familyOf, hotPaths, workloads } from "../bench/workloads/mod.ts";
import { unknownChoice } from "../conformance/nearest.ts";
import { designs, peers } from "../impls/registry.ts";
import { type Arguments, UsageError } from "./command.ts";

export const FAMILIES: string[] = [...new Set(workloads.map(({ id }) => familyOf(id)))];

/** Rows that ownbench adds by itself. */
export const RESERVED_NAMES: string[] = [FLOOR, ...THREAD_DESIGNS, ...NATIVE_NAMES];

/** What a `bench` command line asks for. */
export interface Plan {
  mode: Mode;
  pace: Pace;
  seed: number;
  names: string[];
  workloads: Workload[];
  /** Whether the thread designs take part. */
  threads: boolean;
}

function chosenWorkloads(args: Arguments): Workload[] {
  const asked = args.all("workload");
  if (asked.length === 0) return [...args.has("full") ? workloads : hotPaths];
  const matches = (name: string, { id }: Workload): boolean => name === id || name === familyOf(id);
  for (const name of asked) {
    if (workloads.some((workload) => matches(name, workload))) continue;
    const siblings = workloads.filter(({ id }) => familyOf(id) === familyOf(name)).map(({ id }) =>
      id
    );
    throw new UsageError(
      unknownChoice("workload", name, siblings.length > 0 ? siblings : FAMILIES),
    );
  }
  return workloads.filter((workload) => asked.some((name) => matches(name, workload)));
}

export function planOf(args: Arguments): Plan {
  const mode = args.has("quick") ? "quick" : args.has("full") ? "full" : "default";
  const rounds = args.integer("rounds", 2, 1000);
  const chosen = chosenWorkloads(args);
  const named = args.positionals.filter((name) => name !== FLOOR);
  const everyone = Object.keys(args.has("full") ? { ...designs, ...peers, ...variants } : designs);
  // With no names, whoever has no part in the chosen workloads is not even checked.
  const needed = everyone.filter((name) => chosen.some(({ only }) => only?.includes(name) ?? true));
  return {
    mode,
    pace: rounds ? { ...PACES[mode], min: rounds, max: rounds } : PACES[mode],
    seed: args.integer("seed", -(2 ** 31), 2 ** 32 - 1) ??
      crypto.getRandomValues(new Uint32Array(1))[0]!,
    names: args.positionals.length > 0 ? named : needed,
    workloads: chosen,
    threads: args.positionals.length === 0 || args.has("workload"),
  };
}

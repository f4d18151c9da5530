import type { Workload } from "../workload.ts";
import { boost } from "./boost.ts";
import { callSite } from "./call_site.ts";
import { containers } from "./containers.ts";
import { go } from "./go.ts";
import { graph } from "./graph.ts";
import { hotPaths } from "./hot_paths.ts";
import { memory } from "./memory.ts";
import { threads } from "./threads.ts";
import { use } from "./use.ts";

export { hotPaths };

export const workloads: readonly Workload[] = [
  ...hotPaths,
  ...boost,
  ...containers,
  ...use,
  ...callSite,
  ...graph,
  ...memory,
  ...go,
  ...threads,
];

/** `boost` for `boost/8`. */
export function familyOf(id: string): string {
  return id.split("/")[0]!;
}

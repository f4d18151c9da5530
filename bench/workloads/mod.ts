import type { Workload } from "../workload.ts";
import { boost } from "./boost.ts";
import { callSite } from "./call_site.ts";
import { containers } from "./containers.ts";
import { cycles } from "./cycles.ts";
import { graph } from "./graph.ts";
import { hotPaths } from "./hot_paths.ts";
import { poolLoans } from "./loans.ts";
import { memory } from "./memory.ts";
import { programs } from "./programs.ts";
import { storage } from "./storage.ts";
import { structs } from "./structs.ts";
import { threads } from "./threads.ts";
import { use } from "./use.ts";

export const workloads: readonly Workload[] = [
  ...hotPaths,
  ...poolLoans,
  ...programs,
  ...boost,
  ...containers(300_000),
  ...use,
  ...callSite,
  ...graph,
  ...cycles,
  ...memory,
  ...structs,
  ...storage,
  ...threads,
];

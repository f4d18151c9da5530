import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { alias } from "./alias.ts";
import { assignment } from "./assignment.ts";
import { callbacks } from "./callbacks.ts";
import { cycles } from "./cycles.ts";
import { deferred } from "./deferred.ts";
import { deleter } from "./deleter.ts";
import { footprint } from "./footprint.ts";
import { hazards } from "./hazards.ts";
import { interfaceRules } from "./interface.ts";
import { intrusive } from "./intrusive.ts";
import { keys } from "./keys.ts";
import { lifetime } from "./lifetime.ts";
import { asyncDisposal } from "./async.ts";
import { objectPools } from "./object_pools.ts";
import { region } from "./region.ts";
import { scale } from "./scale.ts";
import type { Scenario } from "./support/scenario.ts";
import { sharing } from "./sharing.ts";
import { slices } from "./slices.ts";
import { throwing } from "./throwing.ts";
import { unique } from "./unique.ts";
import { value } from "./value.ts";
import { weak } from "./weak.ts";

function javascriptOnly(rules: readonly Scenario[]): Scenario[] {
  return rules.map((rule) => ({ ...rule, runtime: JAVASCRIPT }));
}

/** The scenarios of handles by topic, in the order in which they run. */
export const topics: Readonly<Record<string, readonly Scenario[]>> = {
  "Lifetime": lifetime,
  "Sharing": sharing,
  "Assignment": assignment,
  "Unique ownership": unique,
  "Weak handles": weak,
  "Aliases": alias,
  "Deleters": deleter,
  "Intrusive counts": intrusive,
  "Regions": javascriptOnly(region),
  "Cycles": javascriptOnly(cycles),
  "Keys": javascriptOnly(keys),
  "Values": javascriptOnly(value),
  "Slices": javascriptOnly(slices),
  "Object pools": javascriptOnly(objectPools),
  "A dispose that calls back": callbacks,
  // A C++ destructor that throws ends the program.
  "A dispose that throws": javascriptOnly(throwing),
  "Deferred disposal": javascriptOnly(deferred),
  "Async disposal": javascriptOnly(asyncDisposal),
  "Scale": scale,
  "Interface": interfaceRules,
  "Hazards": [...hazards, ...footprint],
};

export const scenarios: readonly Scenario[] = Object.values(topics).flat();

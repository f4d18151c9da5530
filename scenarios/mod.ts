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

/** The scenarios by topic, in the order in which they run. */
export const topics: Readonly<Record<string, readonly Scenario[]>> = {
  "Lifetime": lifetime,
  "Sharing": sharing,
  "Assignment": assignment,
  "Unique ownership": unique,
  "Weak handles": weak,
  "Aliases": alias,
  "Deleters": deleter,
  "Intrusive counts": intrusive,
  "Regions": region,
  "Cycles": cycles,
  "Keys": keys,
  "Values": value,
  "Slices": slices,
  "Object pools": objectPools,
  "A dispose that calls back": callbacks,
  "A dispose that throws": throwing,
  "Deferred disposal": deferred,
  "Async disposal": asyncDisposal,
  "Scale": scale,
  "Interface": interfaceRules,
  "Hazards": [...hazards, ...footprint],
};

export const scenarios: readonly Scenario[] = Object.values(topics).flat();

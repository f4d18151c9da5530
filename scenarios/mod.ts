import { alias } from "./alias.ts";
import { assignment } from "./assignment.ts";
import { callbacks } from "./callbacks.ts";
import { deleter } from "./deleter.ts";
import { hazards } from "./hazards.ts";
import { interfaceRules } from "./interface.ts";
import { intrusive } from "./intrusive.ts";
import { lifetime } from "./lifetime.ts";
import { region } from "./region.ts";
import { scale } from "./scale.ts";
import type { Scenario } from "./scenario.ts";
import { sharing } from "./sharing.ts";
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
  "Values and pools": value,
  "A dispose that calls back": callbacks,
  "A dispose that throws": throwing,
  "Scale": scale,
  "Interface": interfaceRules,
  "Hazards": hazards,
};

export const scenarios: readonly Scenario[] = Object.values(topics).flat();

/**
 * Pools with a limit: a module that exports `open`. `resources.ts` gives a pool its `create`,
 * `validate` and `destroy`, and `monitor.ts` plays its callers. Both check the contract's rules as
 * things happen, so a scenario or a generated program only says what happens when. `deadlines.ts`
 * adds the rules of the settings.
 *
 * @module
 */
import type { Kind } from "../kinds/kind.ts";
import { modules } from "../loading/modules.ts";
import { poolRules } from "./rules.ts";
import { poolTemplate } from "./template.ts";

export const pools: Kind = {
  ...modules,
  ...poolRules,
  templates: {
    flags: { pool: { help: "write a pool with a limit, in place of a pointer" } },
    askedBy: "pool",
    write: (name) => [poolTemplate(name), "async-pool"],
  },
  usualWorkloads: ["loan"],
};

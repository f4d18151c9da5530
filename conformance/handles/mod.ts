/**
 * JavaScript handles: a module that exports `adopt`, `get`, `release` and so on. Their scenarios are
 * in the top-level `scenarios/`, since C++ pointers run them too.
 *
 * A generated program is lines of JavaScript. `generate.ts` turns random choices into the steps of
 * `commands.ts`, `model.ts` says what must hold after each, and `print.ts` writes both down.
 *
 * @module
 */
import { DISPOSALS } from "../../impls/contract.ts";
import type { Kind } from "../kinds/kind.ts";
import { modules } from "../loading/modules.ts";
import { oneOf } from "../loading/nearest.ts";
import { handleRules } from "./rules.ts";
import { template } from "./template.ts";

export const handles: Kind = {
  ...modules,
  ...handleRules,
  templates: {
    flags: {
      disposal: {
        value: "KIND",
        help: `when a resource goes: ${DISPOSALS.join(", ")} (immediate)`,
      },
      keyed: { help: "add acquire, for one resource under each key" },
    },
    write(name, valueOf) {
      const disposal = oneOf("disposal", valueOf("disposal") ?? "immediate", DISPOSALS);
      const design = disposal === "async" ? "async-shared" : "intrusive";
      return [template(name, disposal, valueOf("keyed") !== undefined), design];
    },
  },
  usualWorkloads: ["hot paths"],
};

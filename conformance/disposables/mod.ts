/**
 * TypeScript and JavaScript classes that have a dispose, with no plug-in. This is the way from a module to a verdict:
 *
 * 1. `find.ts` lists the classes. `read_types.ts` describes them from their types, in the process of `reader.ts`.
 *    `survey.ts` adds those that only the running module shows, with the help of `guesses.ts`.
 * 2. The search of `../programs/` picks steps, as `family.ts` says. `steps.ts` and `arguments.ts` write those as JavaScript.
 * 3. `subject.ts` has `run.ts` run that on the fake clock. `caller.ts` plays the caller, and `watch/` notes what the class acquires.
 * 4. `faults.ts` names what was left. `print.ts` and `snippets.ts` write a program that shows it, and `conclude.ts` runs that.
 *
 * @module
 */
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import type { Kind } from "../kinds/kind.ts";
import { modules } from "../loading/modules.ts";
import { bareProfile } from "../verdict/profile.ts";
import { conclude } from "./conclude.ts";
import type { Order } from "./description.ts";
import { familyOf } from "./family.ts";
import { findInAll } from "./find.ts";

export const disposables: Kind = {
  ...modules,
  // A module is first taken for a plug-in, and only `find` can tell that it is none.
  recognises: () => false,
  findTogether: findInAll,
  semantics: ["disposable"],
  profileOf: ({ name }) => bareProfile(String(name), JAVASCRIPT, "disposable"),
  topics: {},
  familiesFor: (_, target) => [familyOf(target!.disposable as Order)],
  conclude,
  usualWorkloads: [],
};

import * as v from "valibot";
import { DISPOSALS, type Guarantee } from "../../impls/contract.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { ALL } from "../../scenarios/support/operations.ts";
import { unknownChoice } from "./nearest.ts";
import type { Profile } from "../verdict/profile.ts";
import type { Shape } from "./shape.ts";

/** A module's export is not an `Implementation`. */
export class ContractError extends Error {
  override name = "ContractError";
}

function choice<const Choices extends readonly string[]>(
  what: string,
  choices: Choices,
): v.PicklistSchema<Choices, v.ErrorMessage<v.PicklistIssue>> {
  return v.picklist(
    choices,
    ({ input }) =>
      typeof input === "string"
        ? unknownChoice(what, input, choices)
        : `${what} must be one of ${choices.join(", ")}`,
  );
}

const NAME_RULE = "name must be a string of 1 to 200 characters";

const declarations = (guarantees: readonly Guarantee[]) =>
  v.object({
    name: v.pipe(v.string(NAME_RULE), v.regex(/\S/, NAME_RULE), v.maxLength(200, NAME_RULE)),
    semantics: choice("semantics", [...ALL, "pool"] as const),
    disposal: v.optional(choice("disposal", DISPOSALS), "immediate"),
    disposeErrors: v.optional(choice("disposeErrors", ["thrown", "reported"])),
    guarantees: v.optional(
      v.array(
        choice("guarantee", guarantees),
        `guarantees must be a list of ${guarantees.join(", ")}`,
      ),
      [],
    ),
  });

export function misspelt(key: string, meant: string): ContractError {
  return new ContractError(
    `"${key}" is not in the contract: did you mean "${meant}"? (If not, start it with _.)`,
  );
}

/** What every kind of plug-in says of itself. Throws {@linkcode ContractError} with the first fault. */
export function declarationsOf(
  shape: Shape,
  guarantees: readonly Guarantee[],
): Omit<Profile, "operations"> {
  const parsed = v.safeParse(declarations(guarantees), {
    name: undefined,
    semantics: undefined,
    ...shape,
  });
  if (!parsed.success) throw new ContractError(parsed.issues[0].message);
  const { disposeErrors, ...declared } = parsed.output;
  return {
    ...declared,
    ...disposeErrors && { disposeErrors },
    runtime: shape.runtime ?? JAVASCRIPT,
  };
}

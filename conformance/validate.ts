import * as v from "valibot";
import { LATER_NAMES, OPERATIONS } from "../scenarios/support/operations.ts";
import { isMisspelling, unknownChoice } from "./nearest.ts";
import type { Profile } from "./profile.ts";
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

const GUARANTEES = [
  "double-release",
  "use-after-release",
  "double-adopt",
  "deep-chain",
  "no-retention",
] as const;
const NAME_RULE = "name must be a string of 1 to 200 characters";

const Header = v.object({
  name: v.pipe(v.string(NAME_RULE), v.regex(/\S/, NAME_RULE), v.maxLength(200, NAME_RULE)),
  semantics: choice("semantics", ["shared", "unique", "value"]),
  disposal: v.optional(choice("disposal", ["immediate", "deferred", "async"]), "immediate"),
  guarantees: v.optional(
    v.array(
      choice("guarantee", GUARANTEES),
      `guarantees must be a list of ${GUARANTEES.join(", ")}`,
    ),
    [],
  ),
});

/** Every name in the contract, with the kind of value that belongs there. */
const KINDS = new Map<string, string>([
  ["semantics", "string"],
  ["guarantees", "array"],
  ...Object.entries(OPERATIONS).flatMap(([name, members]): [string, string][] => [
    [name, members ? "object" : "function"],
    ...(members ?? []).map((member): [string, string] => [`${name}.${member}`, "function"]),
  ]),
]);

/** A misspelt optional operation would otherwise skip its scenarios, and pass. */
function refuseMisspellings({ members, guarantees, semantics }: Shape): void {
  const present = (name: string): boolean =>
    name in members || (name === "guarantees" && !!guarantees) ||
    (name === "semantics" && !!semantics);
  for (const [key, kind] of Object.entries(members)) {
    if (KINDS.has(key) || key.startsWith("_")) continue;
    for (const [valid, validKind] of KINDS) {
      if (present(valid) || kind !== validKind || Object.hasOwn(LATER_NAMES, valid)) continue;
      const [group, member] = valid.split(".") as [string, string?];
      const misspelt = member === undefined
        ? isMisspelling(key, valid)
        : key.startsWith(`${group}.`) && isMisspelling(key.slice(group.length + 1), member);
      const isGroup = OPERATIONS[valid]?.some((name) => `${key}.${name}` in members) ?? true;
      if (misspelt && isGroup) {
        throw new ContractError(
          `"${key}" is not in the contract: did you mean "${valid}"? (If not, start it with _.)`,
        );
      }
    }
  }
}

/** The profile of a valid implementation. Throws {@linkcode ContractError} with the first fault. */
export function validate(shape: Shape): Profile {
  const { kind, members } = shape;
  if (kind !== "object" && !(kind === "function" && "adopt" in members)) {
    const found = kind === "undefined" ? "there is none" : `it is of type ${kind}`;
    throw new ContractError(
      `the default export must be an object with name, semantics, adopt, get, release and, unless it is unique, copy, but ${found}`,
    );
  }
  refuseMisspellings(shape);
  const header = v.safeParse(Header, { name: undefined, semantics: undefined, ...shape });
  if (!header.success) throw new ContractError(header.issues[0].message);

  const unique = header.output.semantics === "unique";
  if (header.output.semantics === "value" && header.output.disposal !== "immediate") {
    throw new ContractError(
      `"value" semantics dispose nothing: remove disposal, or declare "shared"`,
    );
  }
  const required = ["adopt", "get", "release", ...unique ? [] : ["copy"]];
  for (const [group, names] of Object.entries(OPERATIONS)) {
    if (!(group in members)) continue;
    const expected = KINDS.get(group)!;
    if (members[group] !== expected && !(names && members[group] === "function")) {
      throw new ContractError(
        `${group} must be of type ${expected}, but is of type ${members[group]}`,
      );
    }
    required.push(...(names ?? []).filter((n) => n !== "lockOrThrow").map((n) => `${group}.${n}`));
  }
  const missing = required.filter((operation) => !(operation in members));
  if (missing.length > 0) {
    throw new ContractError(`it has no ${missing.join(" or ")}; it needs ${required.join(", ")}`);
  }
  if (unique && "copy" in members) {
    throw new ContractError(`"unique" semantics have no copy: remove it, or declare "shared"`);
  }
  const operations = [...KINDS.keys()].filter((key) =>
    key in members && key.split(".")[0]! in OPERATIONS
  );
  return { ...header.output, operations };
}

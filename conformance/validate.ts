import * as v from "valibot";
import { DISPOSALS, GUARANTEES } from "../impls/contract.ts";
import { CPP, JAVASCRIPT } from "../sandbox/runtimes.ts";
import { ALL, callsOf, OPERATIONS, POOL_OPERATIONS } from "../scenarios/support/operations.ts";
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

const NAME_RULE = "name must be a string of 1 to 200 characters";

const Header = v.object({
  name: v.pipe(v.string(NAME_RULE), v.regex(/\S/, NAME_RULE), v.maxLength(200, NAME_RULE)),
  semantics: choice("semantics", [...ALL, "pool"] as const),
  disposal: v.optional(choice("disposal", DISPOSALS), "immediate"),
  guarantees: v.optional(
    v.array(
      choice("guarantee", GUARANTEES),
      `guarantees must be a list of ${GUARANTEES.join(", ")}`,
    ),
    [],
  ),
});

/** The names in the contract that `key`, a member or `group.method`, could be a slip for. */
function namesLike(key: string, { members, disposal }: Shape): string[] {
  const type = members[key]!;
  const [group, method] = key.split(".") as [string, string?];
  if (method !== undefined) {
    const methods = Object.hasOwn(OPERATIONS, group) ? OPERATIONS[group]!.methods ?? {} : {};
    return Object.keys(methods).filter((name) => isMisspelling(method, name))
      .map((name) => `${group}.${name}`);
  }
  const operations = Object.entries(OPERATIONS).filter(([, { methods, isMeant }]) => {
    const fits = methods
      ? Object.keys(methods).some((name) => `${key}.${name}` in members)
      : type === "function";
    return fits && (isMeant?.(type, disposal) ?? true);
  }).map(([name]) => name);
  const fields = type === "string" ? ["semantics"] : type === "array" ? ["guarantees"] : [];
  return [...fields, ...operations].filter((name) => isMisspelling(key, name));
}

/** A misspelt optional operation would otherwise skip its scenarios, and pass. */
function refuseMisspellings(shape: Shape): void {
  const { members, offered, guarantees, semantics } = shape;
  const present = new Set([
    ...offered.flatMap((name) => [name, ...callsOf(name).filter((call) => call in members)]),
    ...guarantees ? ["guarantees"] : [],
    ...semantics ? ["semantics"] : [],
  ]);
  for (const key of Object.keys(members)) {
    if (present.has(key) || /(^|\.)_/.test(key)) continue;
    const meant = namesLike(key, shape).find((name) => name !== key && !present.has(name));
    if (meant !== undefined) throw misspelt(key, meant);
  }
}

function misspelt(key: string, meant: string): ContractError {
  return new ContractError(
    `"${key}" is not in the contract: did you mean "${meant}"? (If not, start it with _.)`,
  );
}

/** The methods that a valid pool offers. */
function poolOperations({ opened, guarantees }: Shape): string[] {
  if (opened === undefined) {
    throw new ContractError("a pool needs a function open({ max, create, destroy, validate })");
  }
  if (typeof opened === "string") throw new ContractError(`open threw ${opened}`);
  if (Array.isArray(guarantees) && guarantees.length > 0) {
    throw new ContractError("the guarantees are for pointers, and a pool has none");
  }
  const { kind, members } = opened;
  if (kind !== "object") {
    throw new ContractError(
      `open must return an object at once, but returned a value of type ${kind}`,
    );
  }
  for (const [name, { optional }] of Object.entries(POOL_OPERATIONS)) {
    if (members[name] === "function") continue;
    if (name in members) {
      throw new ContractError(`${name} must be of type function, but is of type ${members[name]}`);
    }
    const slip = Object.keys(members).find((key) =>
      members[key] === "function" && !key.startsWith("_") && isMisspelling(key, name)
    );
    if (slip) throw misspelt(slip, name);
    if (!optional) {
      throw new ContractError(
        `what open returns has no ${name}; it needs acquire, release and close`,
      );
    }
  }
  return Object.keys(POOL_OPERATIONS).filter((name) => name in members);
}

/** The profile of a valid implementation. Throws {@linkcode ContractError} with the first fault. */
export function validate(shape: Shape): Profile {
  const { kind, members, offered } = shape;
  if (kind !== "object" && !(kind === "function" && ("adopt" in members || "open" in members))) {
    const found = kind === "undefined" ? "there is none" : `it is of type ${kind}`;
    throw new ContractError(
      `the default export must be an object with name, semantics, adopt, get, release and, unless it is unique, copy, but ${found}`,
    );
  }
  if (shape.semantics !== "pool") refuseMisspellings(shape);
  const header = v.safeParse(Header, { name: undefined, semantics: undefined, ...shape });
  if (!header.success) throw new ContractError(header.issues[0].message);

  const { semantics, disposal } = header.output;
  if (semantics === "pool") {
    return {
      ...header.output,
      disposal: "async",
      runtime: JAVASCRIPT,
      operations: poolOperations(shape),
    };
  }
  if (semantics === "value" && disposal !== "immediate") {
    throw new ContractError(
      `"value" semantics dispose nothing: remove disposal, or declare "shared"`,
    );
  }
  const required = Object.keys(OPERATIONS)
    .filter((name) => OPERATIONS[name]!.requiredFor?.includes(semantics));
  for (const name of offered) {
    const { methods } = OPERATIONS[name]!;
    if (members[name] !== "function" && !(methods && members[name] === "object")) {
      const type = methods ? "object" : "function";
      throw new ContractError(`${name} must be of type ${type}, but is of type ${members[name]}`);
    }
    for (const [method, { optional }] of Object.entries(methods ?? {})) {
      if (!optional) required.push(`${name}.${method}`);
    }
  }
  const missing = required.filter((operation) => !(operation in members));
  if (missing.length > 0) {
    throw new ContractError(`it has no ${missing.join(" or ")}; it needs ${required.join(", ")}`);
  }
  if (semantics === "unique" && "copy" in members) {
    throw new ContractError(`"unique" semantics have no copy: remove it, or declare "shared"`);
  }
  const calls = offered.flatMap((name) => [name, ...callsOf(name)]).filter((name) =>
    name in members
  );
  const operations = [...new Set([...calls, ...shape.statements ?? []])];
  return { ...header.output, runtime: shape.statements ? CPP : JAVASCRIPT, operations };
}

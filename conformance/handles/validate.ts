import { GUARANTEES } from "../../impls/contract.ts";
import { callsOf, OPERATIONS } from "../../scenarios/support/operations.ts";
import { isMisspelling } from "../loading/nearest.ts";
import type { Profile } from "../verdict/profile.ts";
import type { Shape } from "../loading/shape.ts";
import { ContractError, declarationsOf, misspelt } from "../loading/validate.ts";

/** The names in the contract that `key`, a member or `group.method`, could be a slip for. */
function namesLike(key: string, { members, disposal }: Shape): string[] {
  const type = members[key]!;
  const [group, method] = key.split(".") as [string, string?];
  if (method !== undefined) {
    const methods = Object.hasOwn(OPERATIONS, group) ? OPERATIONS[group]!.methods ?? {} : {};
    return Object.keys(methods).filter((name) => isMisspelling(method, name))
      .map((name) => `${group}.${name}`);
  }
  const operations = Object.entries(OPERATIONS).filter(([, { methods }]) =>
    methods ? Object.keys(methods).some((name) => `${key}.${name}` in members) : type === "function"
  ).filter(([, operation]) => (operation.disposal ?? disposal) === disposal).map(([name]) => name);
  const fields = type === "string"
    ? ["semantics", "disposeErrors"]
    : type === "array"
    ? ["guarantees"]
    : [];
  return [...fields, ...operations].filter((name) => isMisspelling(key, name));
}

/** A misspelt optional operation would otherwise skip its scenarios, and pass. */
function refuseMisspellings(shape: Shape): void {
  const { members, offered, guarantees, semantics, disposeErrors } = shape;
  const present = new Set([
    ...offered.flatMap((name) => [name, ...callsOf(name).filter((call) => call in members)]),
    ...guarantees ? ["guarantees"] : [],
    ...semantics ? ["semantics"] : [],
    ...disposeErrors ? ["disposeErrors"] : [],
  ]);
  for (const key of Object.keys(members)) {
    if (present.has(key) || /(^|\.)_/.test(key)) continue;
    const meant = namesLike(key, shape).find((name) => name !== key && !present.has(name));
    if (meant !== undefined) throw misspelt(key, meant);
  }
}

export function handleProfile(shape: Shape): Profile {
  const { kind, members, offered } = shape;
  if (kind !== "object" && !(kind === "function" && ("adopt" in members || "open" in members))) {
    const found = kind === "undefined" ? "there is none" : `it is of type ${kind}`;
    throw new ContractError(
      `the default export must be an object with name, semantics, adopt, get, release and, unless it is unique, copy, but ${found}`,
    );
  }
  refuseMisspellings(shape);
  const declared = declarationsOf(shape, GUARANTEES);
  const { semantics, disposal } = declared;
  if (semantics === "value" && disposal !== "immediate") {
    throw new ContractError(
      `"value" semantics dispose nothing: remove disposal, or declare "shared"`,
    );
  }
  const required = Object.keys(OPERATIONS)
    .filter((name) => OPERATIONS[name]!.requiredFor?.some((each) => each === semantics));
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
  return { ...declared, operations: [...new Set(calls)] };
}

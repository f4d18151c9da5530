import { isMisspelling, unknownChoice } from "../loading/nearest.ts";
import { ContractError, misspelt } from "../loading/validate.ts";
import { POOL_OPERATIONS, SETTING_NAMES } from "./operations.ts";
import type { PoolShape } from "./subject.ts";

/** The settings that a pool lists, with "settings" itself if there are any. */
export function poolSettings({ settings = [], members }: PoolShape): string[] {
  const unknown = settings.find((name) => !SETTING_NAMES.some((each) => each === name));
  if (unknown !== undefined) {
    throw new ContractError(unknownChoice("setting", unknown, SETTING_NAMES));
  }
  const slip = Object.keys(members).find((key) =>
    members[key] === "array" && /^[^_.]+$/.test(key) && isMisspelling(key, "settings")
  );
  if (slip && !("settings" in members)) throw misspelt(slip, "settings");
  return settings.length > 0 ? ["settings", ...new Set(settings)] : [];
}

/** The methods that a valid pool offers. */
export function poolOperations({ opened }: PoolShape): string[] {
  if (opened === undefined) {
    throw new ContractError("a pool needs a function open({ max, create, destroy, validate })");
  }
  if (typeof opened === "string") throw new ContractError(`open threw ${opened}`);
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

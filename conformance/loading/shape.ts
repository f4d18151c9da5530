import { OPERATIONS } from "../../scenarios/support/operations.ts";
import type { Runtime } from "../../sandbox/runtimes.ts";

/** What a module exports, as plain data that can leave the process that loaded it. */
export interface Shape {
  /** What kind of value the export is. */
  kind: string;
  name?: unknown;
  semantics?: unknown;
  disposal?: unknown;
  disposeErrors?: unknown;
  guarantees?: unknown;
  /** The kind of each property. The methods of a property go by `property.method`. */
  members: Record<string, string>;
  /** The contract's operations and groups that are among them. */
  offered: string[];
  /** The default is JavaScript. */
  runtime?: Runtime;
}

export function typeOf(value: unknown): string {
  if (value === null) return "null";
  if (value instanceof Promise) return "promise";
  return Array.isArray(value) ? "array" : typeof value;
}

/** Own and inherited properties, so that a class instance counts like an object literal. */
export function* properties(object: object): Generator<[string, unknown]> {
  const ends = [null, Object.prototype, Function.prototype];
  for (let link = object; !ends.includes(link); link = Object.getPrototypeOf(link)) {
    for (const [key, own] of Object.entries(Object.getOwnPropertyDescriptors(link))) {
      // A getter outside the contract is the plug-in's own business, and may throw.
      const value = own.get && !Object.hasOwn(OPERATIONS, key)
        ? undefined
        : Reflect.get(object, key);
      if (value !== undefined) yield [key, value];
    }
  }
}

function plain(value: unknown): unknown {
  if (Array.isArray(value)) {
    return value.map((item) => typeof item === "string" ? item : typeOf(item));
  }
  return typeof value === "string" || value === undefined ? value : { kind: typeOf(value) };
}

export function shapeOf(exported: unknown): Shape {
  const kind = typeOf(exported);
  if (kind !== "object" && kind !== "function") return { kind, members: {}, offered: [] };
  const object = exported as Record<string, unknown>;
  const members: Record<string, string> = {};
  const declared = Object.keys(OPERATIONS).map((key): [string, unknown] => [key, object[key]]);
  for (const [key, value] of [...properties(object), ...declared]) {
    if (value === undefined) continue;
    members[key] = typeOf(value);
    // A class with static methods can be a group too.
    if (!["object", "function"].includes(members[key]) || ArrayBuffer.isView(value)) continue;
    if (value instanceof Map || value instanceof Set) continue;
    for (const [inner, method] of properties(value as object)) {
      if (typeof method === "function") members[`${key}.${inner}`] = "function";
    }
  }
  const { name, semantics, disposal, disposeErrors, guarantees } = object;
  return {
    kind,
    members,
    offered: Object.keys(OPERATIONS).filter((name) => object[name] !== undefined),
    name: plain(name),
    semantics: plain(semantics),
    // Anything else by that name is the plug-in's own.
    disposal: typeof disposal === "string" ? disposal : undefined,
    disposeErrors: typeof disposeErrors === "string" ? disposeErrors : undefined,
    guarantees: plain(guarantees),
  };
}

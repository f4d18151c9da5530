import type { PoolImplementation, Resource } from "../impls/contract.ts";
import { describeThrown } from "../sandbox/thrown.ts";
import { ignoringErrors } from "../scenarios/support/violation.ts";
import { cppPointerOf } from "../scenarios/support/cpp_pointer.ts";
import { offers, OPERATIONS, POOL_OPERATIONS, poolOf } from "../scenarios/support/operations.ts";

/** What a module exports, as plain data that can leave the process that loaded it. */
export interface Shape {
  /** What kind of value the export is. */
  kind: string;
  name?: unknown;
  semantics?: unknown;
  disposal?: unknown;
  guarantees?: unknown;
  /** The kind of each property. The methods of a property go by `property.method`. */
  members: Record<string, string>;
  /** The contract's operations and groups that are among them. */
  offered: string[];
  /** For a C++ pointer, the statements that it offers. */
  statements?: string[];
  /** For a pool, the shape of what `open` returns, or what it threw. */
  opened?: Shape | string;
}

function kindOf(value: unknown): string {
  if (value === null) return "null";
  if (value instanceof Promise) return "promise";
  return Array.isArray(value) ? "array" : typeof value;
}

/** Own and inherited properties, so that a class instance counts like an object literal. */
function* properties(object: object): Generator<[string, unknown]> {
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
    return value.map((item) => typeof item === "string" ? item : kindOf(item));
  }
  return typeof value === "string" || value === undefined ? value : { kind: kindOf(value) };
}

/** A pool's methods can be seen only on one that is open, so this opens one and closes it again. */
function openedShape(impl: PoolImplementation): Shape | string {
  const create = (): Promise<Resource> =>
    Promise.resolve({ refs: 0, [Symbol.dispose]() {} } as Resource);
  try {
    const pool = impl.open({
      max: 1,
      create,
      destroy: () => Promise.resolve(),
      validate: () => Promise.resolve(true),
    });
    const members = kindOf(pool) === "object"
      ? [
        ...properties(pool),
        ...Object.keys(POOL_OPERATIONS).map((key) => [key, Reflect.get(pool, key)]),
      ]
      : [];
    // What goes wrong in closing is for the scenarios to find.
    ignoringErrors(() => pool.close());
    const present = members.filter(([, value]) => value !== undefined);
    return {
      kind: kindOf(pool),
      members: Object.fromEntries(present.map(([key, value]) => [key, kindOf(value)])),
      offered: [],
    };
  } catch (error) {
    return describeThrown(error);
  }
}

export function shapeOf(exported: unknown): Shape {
  const kind = kindOf(exported);
  if (kind !== "object" && kind !== "function") return { kind, members: {}, offered: [] };
  const object = exported as Record<string, unknown>;
  const members: Record<string, string> = {};
  const declared = Object.keys(OPERATIONS).map((key): [string, unknown] => [key, object[key]]);
  for (const [key, value] of [...properties(object), ...declared]) {
    if (value === undefined) continue;
    members[key] = kindOf(value);
    // A class with static methods can be a group too.
    if (!["object", "function"].includes(members[key]) || ArrayBuffer.isView(value)) continue;
    if (value instanceof Map || value instanceof Set) continue;
    for (const [inner, method] of properties(value as object)) {
      if (typeof method === "function") members[`${key}.${inner}`] = "function";
    }
  }
  const { name, semantics, disposal, guarantees } = object;
  const driver = cppPointerOf(object)?.driver;
  return {
    kind,
    members,
    opened: poolOf(object) && typeof object.open === "function"
      ? openedShape(poolOf(object)!)
      : undefined,
    statements: driver && [...driver.offered, ...driver.build.threads ? ["thread_safe"] : []],
    offered: Object.keys(OPERATIONS).filter((name) => offers(object, name)),
    name: plain(name),
    semantics: plain(semantics),
    // Anything else by that name is the plug-in's own.
    disposal: typeof disposal === "string" ? disposal : undefined,
    guarantees: plain(guarantees),
  };
}

/**
 * Each operation of the contract, described once. Validation, skipping, the checks around each
 * call, the generator, the hazards and docs/contract.md all read this table.
 */
import type { AnyImplementation, Semantics } from "../../impls/contract.ts";

type Member = Exclude<
  keyof AnyImplementation,
  "name" | "semantics" | "guarantees" | "disposal" | "disposeErrors"
>;

/** A method such as `move`, or a group of methods such as `weak`. */
export interface Operation extends Partial<Method> {
  /** The semantics that must have it. */
  requiredFor?: readonly Semantics[];
  /** The semantics under which the hazards and the generator use it. The default is shared alone. */
  semantics?: readonly Semantics[];
  methods?: Readonly<Record<string, Method & { optional?: true }>>;
  /**
   * For an operation that takes one argument and returns a handle: whether it makes a resource's
   * first owner, makes one more owner, or replaces a handle. A group's methods are then called in
   * order, each on the result of the one before. Saying this is enough for the hazards and the
   * generated programs to use the operation.
   */
  actsLike?: "adopt" | "copy" | "move";
  /** How often the generator picks such an operation, where 7 is the most. The default is 1. */
  weight?: number;
  /** The only kind of disposal under which it is called, if there is one. */
  disposal?: "deferred";
}

export interface Method {
  parameters: string;
  /** What it does, in the words of docs/contract.md. */
  effect: string;
  returnsHandle?: true;
  mayDispose?: true;
  /** It may not return a promise, even under async disposal. */
  neverAsync?: true;
}

export const ALL: readonly Semantics[] = ["shared", "unique", "value"];
export const DISPOSING: readonly Semantics[] = ["shared", "unique"];
export const COPYING: readonly Semantics[] = ["shared", "value"];

const TABLE: Record<Member, Operation> = {
  adopt: {
    parameters: "resource",
    effect: "the first owner",
    requiredFor: ALL,
    semantics: ALL,
    returnsHandle: true,
    actsLike: "adopt",
    weight: 5,
  },
  get: { parameters: "handle", effect: "the resource", requiredFor: ALL, neverAsync: true },
  release: {
    parameters: "handle",
    effect: "ends one owner",
    requiredFor: ALL,
    semantics: ALL,
    mayDispose: true,
  },
  copy: {
    parameters: "handle",
    effect: "one more owner, or an independent value",
    requiredFor: COPYING,
    semantics: COPYING,
    returnsHandle: true,
    actsLike: "copy",
    weight: 4,
  },
  move: {
    parameters: "handle",
    effect: "a new handle; the old one is spent and is not released",
    semantics: ALL,
    returnsHandle: true,
    actsLike: "move",
    weight: 2,
  },
  assign: {
    parameters: "target, source",
    effect: "spends `target`, and returns a new owner of `source`'s resource",
    semantics: COPYING,
    returnsHandle: true,
    mayDispose: true,
  },
  useCount: { parameters: "handle", effect: "how many owners there are", neverAsync: true },
  adoptWith: {
    parameters: "resource, deleter",
    effect: "as `adopt`, with `deleter` in place of the dispose",
    semantics: DISPOSING,
    returnsHandle: true,
  },
  alias: {
    parameters: "owner, member",
    effect: "one more owner, whose `get` gives `member`",
    returnsHandle: true,
  },
  weak: {
    methods: {
      create: { parameters: "handle", effect: "an observer", neverAsync: true },
      lock: { parameters: "weak", effect: "a new owner, or `undefined` once the last has gone" },
      release: { parameters: "weak", effect: "ends the observer", neverAsync: true },
      lockOrThrow: {
        parameters: "weak",
        effect: "a lock that throws instead",
        returnsHandle: true,
        optional: true,
      },
    },
  },
  surrender: {
    parameters: "handle",
    effect: "a sole owner gives its resource up, undisposed; throws if there are others",
    semantics: DISPOSING,
  },
  fromUnique: {
    actsLike: "adopt",
    methods: {
      adopt: { parameters: "resource", effect: "a unique pointer" },
      share: {
        parameters: "unique",
        effect: "turns that pointer into the first shared owner",
        returnsHandle: true,
      },
    },
  },
  precounted: {
    actsLike: "move",
    methods: {
      detach: {
        parameters: "handle",
        effect: "spends the handle, and returns the bare resource with that share still counted",
      },
      attach: {
        parameters: "resource",
        effect: "takes such a share over, as from a COM factory",
        returnsHandle: true,
      },
    },
  },
  markBorrowed: {
    parameters: "resource",
    effect:
      "makes `adopt` refuse the resource; offering it makes the hazard `borrowed-adopt` binding",
    semantics: DISPOSING,
    neverAsync: true,
  },
  openRegion: {
    parameters: "",
    effect: "`{ adopt, close }`; `close` disposes every member that is left",
    neverAsync: true,
  },
  createSlice: {
    parameters: "elements, capacity",
    effect: "a Go slice: `{ length, at, copy, append }`",
    neverAsync: true,
  },
  createPool: {
    parameters: "make, reset",
    effect: "an object pool: `{ get, put }`",
    neverAsync: true,
  },
  acquire: {
    parameters: "key, make",
    effect: "an owner of the resource under `key`, or of a new one from `make`",
    returnsHandle: true,
  },
  cycles: {
    methods: {
      link: {
        parameters: "owner, member",
        effect: "spends `member`; the resource of `owner` holds that share until it goes",
        mayDispose: true,
      },
      collect: {
        parameters: "",
        effect: "disposes all that only links keep alive",
        mayDispose: true,
      },
    },
  },
  settle: {
    parameters: "",
    effect: "under deferred disposal, does now whatever disposal is waiting",
    disposal: "deferred",
  },
};

export const OPERATIONS: Readonly<Record<string, Operation>> = TABLE;

/** The semantics that a plug-in can have. Only a C++ class can be an observer, and a "disposable" is a class with no plug-in. */
export type AnySemantics = Semantics | "pool" | "observer" | "disposable";

/** The name of an operation that a scenario or a workload can require. */
export type OperationName = Member | "weak.lockOrThrow";

/** Whether the hazards and the generator use the operation, or `group.method`, under `semantics`. */
export function isUsedUnder(semantics: AnySemantics, name: string): boolean {
  return (OPERATIONS[name.split(".")[0]!]!.semantics ?? ["shared"]).some((each) =>
    each === semantics
  );
}

/** The calls that make up an operation, as `["move"]` or `["fromUnique.adopt", "fromUnique.share"]`. */
export function callsOf(name: string): string[] {
  const { methods } = OPERATIONS[name]!;
  return methods ? Object.keys(methods).map((method) => `${name}.${method}`) : [name];
}

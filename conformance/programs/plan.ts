import type { Profile } from "../profile.ts";
import { Model, type ModelResource } from "./model.ts";
import type { Adoption, Program, Step } from "./step.ts";

/** A random choice: a kind of move, and two numbers that pick its operands among those that fit. */
export type Choice = [kind: string, first: number, second: number];

/** The state of a program under construction. */
class Draft {
  readonly model: Model;
  /** Handles and weak handles that a resource holds, and that only its dispose may spend. */
  readonly held = new Set<string>();
  regionOpen = false;
  readonly #counts: Record<string, number> = {};

  constructor(disposes: boolean) {
    this.model = new Model(disposes);
  }

  name(prefix: string): string {
    return prefix + (this.#counts[prefix] = (this.#counts[prefix] ?? 0) + 1);
  }

  free(names: Iterable<string>): string[] {
    return [...names].filter((name) => !this.held.has(name));
  }

  owned(handle: string): ModelResource {
    return this.model.handles.get(handle)!.owns;
  }

  mayThrow(resource: ModelResource, seen = new Set<ModelResource>()): boolean {
    if (seen.has(resource)) return false;
    seen.add(resource);
    return resource.actions.some((action) =>
      action.op === "throw" ||
      (action.op === "release" && this.mayThrow(this.owned(action.from), seen))
    );
  }
}

/** What the two numbers of a choice pick. Each is undefined if there is nothing of its kind. */
interface Operands {
  /** A handle that the program may spend, and any live handle. */
  mine: string;
  any: string;
  /** A weak handle that the program may spend. */
  weak: string;
  /** A live resource. */
  holder: ModelResource;
  number: number;
}

interface Move {
  weight: number;
  /** An operation or a semantics. The implementation must have every one. */
  needs: (keyof typeof TRAITS | string)[];
  uses: (keyof Operands)[];
  step(operands: Operands, draft: Draft): Step | undefined;
}

const TRAITS = {
  shared: ({ semantics }: Profile) => semantics === "shared",
  value: ({ semantics }: Profile) => semantics === "value",
  disposing: ({ semantics }: Profile) => semantics !== "value",
  copying: ({ semantics }: Profile) => semantics !== "unique",
};

const move = (
  weight: number,
  needs: Move["needs"],
  uses: Move["uses"],
  step: Move["step"],
): Move => (
  { weight, needs, uses, step }
);
const adoption = (op: Adoption, draft: Draft): Step => (
  { op, out: draft.name("h"), resource: draft.name("r") }
);
const onDispose = ({ name }: ModelResource, ...actions: Step[]): Step => (
  { op: "onDispose", resource: name, actions }
);

/** Simplest first: shrinking moves toward the top. */
const MOVES: Readonly<Record<string, Move>> = {
  adopt: move(5, [], [], (_, d) => adoption("adopt", d)),
  release: move(7, [], ["mine"], ({ mine }) => ({ op: "release", from: mine })),
  copy: move(4, ["copy"], ["any"], ({ any }, d) => ({ op: "copy", out: d.name("h"), from: any })),
  move: move(
    2,
    ["move"],
    ["mine"],
    ({ mine }, d) => ({ op: "move", out: d.name("h"), from: mine }),
  ),
  write: move(4, ["value"], ["any"], ({ any, number }) => (
    { op: "write", from: any, payload: number + 1 }
  )),
  // An assign that throws returns no handle, and the contract does not say who has its share then.
  assign: move(
    4,
    ["copying", "assign"],
    ["mine", "any"],
    ({ mine, any }, d) =>
      d.mayThrow(d.owned(mine))
        ? undefined
        : { op: "assign", out: d.name("h"), target: mine, from: any },
  ),
  adoptWith: move(2, ["disposing", "adoptWith"], [], (_, d) => adoption("adoptWith", d)),
  alias: move(2, ["shared", "alias"], ["any"], ({ any }, d) => (
    { op: "alias", out: d.name("h"), from: any, member: d.name("m") }
  )),
  observe: move(3, ["shared", "weak"], ["any"], ({ any }, d) => (
    { op: "observe", out: d.name("w"), from: any }
  )),
  lock: move(3, ["shared", "weak"], ["weak"], ({ weak }, d) => (
    { op: "lock", out: d.name("h"), from: weak }
  )),
  forget: move(1, ["shared", "weak"], ["weak"], ({ weak }) => ({ op: "forget", from: weak })),
  lockOrThrow: move(1, ["shared", "weak.lockOrThrow"], ["weak"], ({ weak }, d) => (
    { op: "lockOrThrow", out: d.name("h"), from: weak }
  )),
  fromUnique: move(1, ["shared", "fromUnique"], [], (_, d) => adoption("fromUnique", d)),
  reattach: move(
    1,
    ["shared", "precounted"],
    ["mine"],
    ({ mine }, d) =>
      d.model.handles.get(mine)!.gives === d.owned(mine).name
        ? { op: "reattach", out: d.name("h"), from: mine }
        : undefined,
  ),
  surrender: move(1, ["disposing", "surrender"], ["mine"], ({ mine }, d) => {
    const resource = d.owned(mine);
    const plain = d.model.handles.get(mine)!.gives === resource.name && !resource.inRegion;
    return plain && d.model.ownersOf(resource).length === 1
      ? { op: "surrender", from: mine }
      : undefined;
  }),
  // A handle to a region's member is spent when the region closes, so only a member may hold one.
  hold: move(4, ["disposing"], ["mine", "holder"], ({ mine, holder }, d) => {
    if (d.owned(mine).inRegion && !holder.inRegion) return undefined;
    d.held.add(mine);
    return onDispose(holder, { op: "release", from: mine });
  }),
  bequeath: move(1, ["shared"], ["mine", "holder"], ({ mine, holder }, d) => {
    if (d.owned(mine).inRegion) return undefined;
    d.held.add(mine);
    return onDispose(holder, { op: "copy", out: d.name("h"), from: mine }, {
      op: "release",
      from: mine,
    });
  }),
  spawn: move(
    1,
    ["disposing"],
    ["holder"],
    ({ holder }, d) => onDispose(holder, adoption("adopt", d)),
  ),
  probe: move(2, ["shared", "weak"], ["weak", "holder"], ({ weak, holder }, d) => {
    d.held.add(weak);
    return onDispose(holder, { op: "probe", from: weak }, { op: "forget", from: weak });
  }),
  throw: move(1, ["disposing"], ["holder"], ({ holder }) => onDispose(holder, { op: "throw" })),
  adoptInRegion: move(
    3,
    ["shared", "openRegion"],
    [],
    (_, d) => d.regionOpen ? adoption("adoptInRegion", d) : undefined,
  ),
  region: move(2, ["shared", "openRegion"], [], (_, d) => {
    d.regionOpen = !d.regionOpen;
    return { op: d.regionOpen ? "openRegion" : "closeRegion" };
  }),
};

/** The kinds of move that `profile` allows, each repeated by its weight. */
export function kindsFor(profile: Profile): string[] {
  const has = (need: string): boolean =>
    need in TRAITS
      ? TRAITS[need as keyof typeof TRAITS](profile)
      : profile.operations.includes(need);
  return Object.entries(MOVES).flatMap(([kind, { needs, weight }]) =>
    needs.every(has) ? Array<string>(weight).fill(kind) : []
  );
}

/** Turns choices into a valid program. A choice that does not fit the moment is dropped. */
export function plan(choices: readonly Choice[], profile: Profile): Program {
  const draft = new Draft(profile.semantics !== "value");
  const { model } = draft;
  const program: Program = [];
  const add = (step: Step | undefined): void => {
    if (step) program.push({ step, then: model.apply(step) });
  };
  // Counts from the newest, so that shrinking can drop earlier steps and keep the same operands.
  const pick = <T>(items: T[], index: number): T => items.at(-1 - index % items.length)!;
  for (const [kind, first, second] of choices) {
    const operands: Operands = {
      mine: pick(draft.free(model.handles.keys()), first),
      any: pick([...model.handles.keys()], second),
      weak: pick(draft.free(model.observers.keys()), first),
      holder: pick([...model.resources.values()].filter(({ gone }) => !gone), second),
      number: first,
    };
    const { uses, step } = MOVES[kind]!;
    if (uses.every((operand) => operands[operand] !== undefined)) add(step(operands, draft));
  }
  if (draft.regionOpen) add({ op: "closeRegion" });
  for (let from; (from = draft.free(model.handles.keys())[0]);) add({ op: "release", from });
  for (const from of draft.free(model.observers.keys())) add({ op: "forget", from });
  return program;
}

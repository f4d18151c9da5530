import type { Profile } from "../profile.ts";
import { Model, type ModelResource } from "./model.ts";
import { type Adoption, type Choice, namer, pick, type Program, type Step } from "./step.ts";

/** The state of a program under construction. */
class Draft {
  readonly model: Model;
  /** Handles and weak handles that a resource holds, and that only its dispose may spend. */
  readonly held = new Set<string>();
  readonly regions: string[] = [];
  readonly name: (prefix: string) => string = namer();

  readonly immediate: boolean;

  constructor(profile: Profile) {
    this.model = new Model(TRAITS.disposing(profile));
    this.immediate = profile.disposal === "immediate";
  }

  free(names: Iterable<string>): string[] {
    return [...names].filter((name) => !this.held.has(name));
  }

  owned(handle: string): ModelResource {
    return this.model.handles.get(handle)!.owns;
  }

  /** Whether it may be linked: nothing shows the moment at which a dead cycle with it goes. */
  isPlain({ actions, region, key, observed }: ModelResource): boolean {
    return actions.length === 0 && !region && !key && !observed;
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
  /** An open region, and a handle that was released. */
  region: string;
  spent: string;
  number: number;
}

interface Move {
  weight: number;
  /** An operation, a guarantee or a trait. The implementation must have every one. */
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
const adoption = (op: Adoption, draft: Draft, where?: { region?: string; key?: string }): Step => (
  { op, out: draft.name("h"), resource: draft.name("r"), ...where }
);
const onDispose = ({ name }: ModelResource, ...actions: Step[]): Step => (
  { op: "onDispose", resource: name, actions }
);

const THROWN = [`new Error("the dispose failed")`, "undefined", "0", `""`, "null", "{ code: 5 }"];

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
    d.owned(any).linked ? undefined : { op: "observe", out: d.name("w"), from: any }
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
    const plain = d.model.handles.get(mine)!.gives === resource.name && !resource.region &&
      !resource.key && !resource.linked;
    return plain && d.model.ownersOf(resource).length === 1
      ? { op: "surrender", from: mine }
      : undefined;
  }),
  // A handle to a region's member is spent when the region closes, so only a member may hold one.
  hold: move(4, ["disposing"], ["mine", "holder"], ({ mine, holder }, d) => {
    if (d.owned(mine).region && (d.owned(mine).region !== holder.region || !d.immediate)) {
      return undefined;
    }
    d.held.add(mine);
    return onDispose(holder, { op: "release", from: mine });
  }),
  bequeath: move(1, ["shared"], ["mine", "holder"], ({ mine, holder }, d) => {
    if (d.owned(mine).region) return undefined;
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
  throw: move(
    1,
    ["disposing"],
    ["holder"],
    ({ holder, number }, d) =>
      onDispose(holder, {
        op: "throw",
        error: d.name("e"),
        value: THROWN[number % THROWN.length]!,
      }),
  ),
  openRegion: move(
    1,
    ["shared", "openRegion"],
    [],
    (_, d) => ({ op: "openRegion", out: d.regions[d.regions.push(d.name("g")) - 1]! }),
  ),
  adoptInRegion: move(
    3,
    ["shared", "openRegion"],
    ["region"],
    ({ region }, d) => adoption("adoptInRegion", d, { region }),
  ),
  closeRegion: move(1, ["shared", "openRegion"], ["region"], ({ region }, d) => {
    d.regions.splice(d.regions.indexOf(region), 1);
    return { op: "closeRegion", region };
  }),
  acquire: move(
    3,
    ["shared", "acquire"],
    [],
    ({ number }, d) => adoption("acquire", d, { key: "abc"[number % 3] }),
  ),
  link: move(6, ["shared", "cycles"], ["mine", "any"], ({ mine, any }, d) => {
    if (mine === any || !d.isPlain(d.owned(mine)) || !d.isPlain(d.owned(any))) return undefined;
    d.held.add(mine);
    return { op: "link", target: any, from: mine };
  }),
  collect: move(2, ["shared", "cycles"], [], () => ({ op: "collect" })),
  releaseAgain: move(
    2,
    ["disposing", "double-release"],
    ["spent"],
    ({ spent }) => ({ op: "releaseAgain", from: spent }),
  ),
  getStale: move(
    1,
    ["disposing", "use-after-release"],
    ["spent"],
    ({ spent }, d) =>
      d.model.released.get(spent)!.gone ? { op: "getStale", from: spent } : undefined,
  ),
  adoptBorrowed: move(
    1,
    ["disposing", "markBorrowed"],
    [],
    (_, d) => ({ op: "adoptBorrowed", resource: d.name("r") }),
  ),
};

/** Moves that need one another. The first of each list is the one that it is about. */
const THEMES = [
  ["link", "collect", "adopt", "copy", "copy", "release"],
  [
    "openRegion",
    "adoptInRegion",
    "closeRegion",
    "copy",
    "release",
    "hold",
    "throw",
    "lock",
    "observe",
  ],
  ["acquire", "copy", "release", "hold", "throw"],
];

/** The kinds of move that `profile` allows, each repeated by its weight. */
export function kindsFor(profile: Profile, among: string[] = Object.keys(MOVES)): string[] {
  const has = (need: string): boolean =>
    need in TRAITS
      ? TRAITS[need as keyof typeof TRAITS](profile)
      : [...profile.operations, ...profile.guarantees].includes(need);
  return among.flatMap((kind) =>
    MOVES[kind]!.needs.every(has) ? Array<string>(MOVES[kind]!.weight).fill(kind) : []
  );
}

/** The same for each theme that applies. */
export function themesFor(profile: Profile): string[][] {
  return THEMES.filter(([about]) => kindsFor(profile, [about!]).length > 0).map((theme) =>
    kindsFor(profile, theme)
  );
}

/** Turns choices into a valid program. A choice that does not fit the moment is dropped. */
export function plan(choices: readonly Choice[], profile: Profile): Program {
  const draft = new Draft(profile);
  const { model } = draft;
  const program: Program = [];
  const add = (step: Step | undefined): void => {
    if (step) program.push({ step, then: model.apply(step) });
  };
  for (const [kind, first, second] of choices) {
    const operands: Operands = {
      mine: pick(draft.free(model.handles.keys()), first),
      any: pick(
        [...model.handles].filter(([, { linkOf }]) => !linkOf).map(([name]) => name),
        second,
      ),
      weak: pick(draft.free(model.observers.keys()), first),
      holder: pick([...model.resources.values()].filter((r) => !r.gone && !r.linked), second),
      region: pick(draft.regions, first),
      spent: pick([...model.released.keys()], first),
      number: first,
    };
    const { uses, step } = MOVES[kind]!;
    if (uses.every((operand) => operands[operand] !== undefined)) add(step(operands, draft));
  }
  for (const region of draft.regions) add({ op: "closeRegion", region });
  for (let from; (from = draft.free(model.handles.keys())[0]);) add({ op: "release", from });
  if (program.at(-1)?.then.littered) add({ op: "collect" });
  for (const from of draft.free(model.observers.keys())) add({ op: "forget", from });
  return program;
}

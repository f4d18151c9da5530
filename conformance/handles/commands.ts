/** The commands that a generated program is made of: when each applies, and the step that it adds. */
import type { Semantics } from "../../impls/contract.ts";
import { JAVASCRIPT, type Runtime } from "../../sandbox/runtimes.ts";
import { callsOf, DISPOSING, OPERATIONS } from "../../scenarios/support/operations.ts";
import { Model, type ModelResource } from "./model.ts";
import type { Profile } from "../verdict/profile.ts";
import { type Adoption, namer, type Step } from "./step.ts";

/** The state of a program under construction. */
export class Draft {
  readonly model: Model;
  /** Handles and weak handles that a resource holds, and that only its dispose may spend. */
  readonly held = new Set<string>();
  readonly regions: string[] = [];
  readonly name: (prefix: string) => string = namer();
  readonly immediate: boolean;

  constructor(profile: Profile) {
    this.model = new Model(profile.semantics !== "value");
    this.immediate = profile.disposal === "immediate";
  }

  /** Those of `names` that the program itself may spend. */
  free(names: Iterable<string>): string[] {
    return [...names].filter((name) => !this.held.has(name));
  }

  owned(handle: string): ModelResource {
    return this.model.handles.get(handle)!.owns;
  }

  isAlias(handle: string): boolean {
    return this.model.handles.get(handle)!.gives !== this.owned(handle).name;
  }

  /** Whether it may be linked. A dead cycle may go at any time, so nothing in it may show when. */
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

/** What the random numbers of a choice pick. Each is undefined if there is nothing of its kind. */
export interface Operands {
  /** A handle that the program may spend. */
  mine: string;
  /** Any live handle. */
  any: string;
  /** A weak handle that the program may spend. */
  weak: string;
  /** A live resource. */
  holder: ModelResource;
  /** An open region. */
  region: string;
  /** A handle that was released. */
  spent: string;
  number: number;
}

export interface Command {
  /** How often it is picked. */
  weight: number;
  /** The operation that it calls, whose entry in the table says under which semantics. */
  operation?: string;
  /** For a command that is about no one operation. */
  semantics?: readonly Semantics[];
  /** For a misuse, the guarantee that makes it safe. */
  guarantee?: string;
  runtime?: Runtime;
  uses?: (keyof Operands)[];
  /** Returns `undefined` if the operands do not suit it. */
  step(operands: Operands, draft: Draft): Step | undefined;
}

function adoption(op: Adoption, draft: Draft, more?: Partial<Step & { op: Adoption }>): Step {
  return { op, out: draft.name("h"), resource: draft.name("r"), ...more };
}

function onDispose({ name }: ModelResource, ...actions: Step[]): Step {
  return { op: "onDispose", resource: name, actions };
}

const THROWN = [`new Error("the dispose failed")`, "undefined", "0", `""`, "null", "{ code: 5 }"];

/** The command of an operation that acts like `adopt`, `copy` or `move`. */
function fromTable(operation: string): Command {
  const { actsLike, weight = 1 } = OPERATIONS[operation]!;
  const calls = callsOf(operation);
  if (actsLike === "adopt") {
    return { weight, operation, step: (_, draft) => adoption("adopt", draft, { calls }) };
  }
  const operand = actsLike === "copy" ? "any" : "mine";
  return {
    weight,
    operation,
    uses: [operand],
    step({ [operand]: from }, draft) {
      // Between two calls the share may travel as the bare resource, which an alias does not give.
      if (calls.length > 1 && draft.isAlias(from)) return undefined;
      return { op: actsLike!, out: draft.name("h"), from, calls };
    },
  };
}

const regular = Object.keys(OPERATIONS).filter((name) => OPERATIONS[name]!.actsLike);

/** The simplest come first, because shrinking moves toward the top. */
export const COMMANDS: Readonly<Record<string, Command>> = {
  ...Object.fromEntries(regular.map((name) => [name, fromTable(name)])),
  release: {
    weight: 7,
    operation: "release",
    uses: ["mine"],
    step: ({ mine }) => ({ op: "release", from: mine }),
  },
  write: {
    weight: 4,
    semantics: ["value"],
    uses: ["any"],
    step: ({ any, number }) => ({ op: "write", from: any, payload: number + 1 }),
  },
  assign: {
    weight: 4,
    operation: "assign",
    uses: ["mine", "any"],
    step({ mine, any }, draft) {
      // An assign that throws returns no handle, and the contract does not say who has its share then.
      if (draft.mayThrow(draft.owned(mine))) return undefined;
      return { op: "assign", out: draft.name("h"), target: mine, from: any };
    },
  },
  adoptWith: { weight: 2, operation: "adoptWith", step: (_, d) => adoption("adoptWith", d) },
  alias: {
    weight: 2,
    operation: "alias",
    uses: ["any"],
    step: ({ any }, d) => ({ op: "alias", out: d.name("h"), from: any, member: d.name("m") }),
  },
  observe: {
    weight: 3,
    operation: "weak",
    uses: ["any"],
    step: ({ any }, d) =>
      d.owned(any).linked ? undefined : { op: "observe", out: d.name("w"), from: any },
  },
  lock: {
    weight: 3,
    operation: "weak",
    uses: ["weak"],
    step: ({ weak }, draft) => ({ op: "lock", out: draft.name("h"), from: weak }),
  },
  forget: {
    weight: 1,
    operation: "weak",
    uses: ["weak"],
    step: ({ weak }) => ({ op: "forget", from: weak }),
  },
  lockOrThrow: {
    weight: 1,
    operation: "weak.lockOrThrow",
    uses: ["weak"],
    step: ({ weak }, draft) => ({ op: "lockOrThrow", out: draft.name("h"), from: weak }),
  },
  surrender: {
    weight: 1,
    operation: "surrender",
    uses: ["mine"],
    step({ mine }, draft) {
      const resource = draft.owned(mine);
      if (draft.isAlias(mine) || resource.region || resource.key || resource.linked) return;
      if (draft.model.ownersOf(resource).length === 1) return { op: "surrender", from: mine };
    },
  },
  releaseInDispose: {
    weight: 4,
    semantics: DISPOSING,
    uses: ["mine", "holder"],
    step({ mine, holder }, draft) {
      // A handle to a region's member is spent when the region closes, so only a member may hold one.
      const { region } = draft.owned(mine);
      if (region && (region !== holder.region || !draft.immediate)) return undefined;
      draft.held.add(mine);
      return onDispose(holder, { op: "release", from: mine });
    },
  },
  copyInDispose: {
    weight: 1,
    semantics: ["shared"],
    uses: ["mine", "holder"],
    step({ mine, holder }, draft) {
      if (draft.owned(mine).region) return undefined;
      draft.held.add(mine);
      const copy: Step = { op: "copy", out: draft.name("h"), from: mine };
      return onDispose(holder, copy, { op: "release", from: mine });
    },
  },
  adoptInDispose: {
    weight: 1,
    semantics: DISPOSING,
    uses: ["holder"],
    step: ({ holder }, draft) => onDispose(holder, adoption("adopt", draft)),
  },
  lockInDispose: {
    weight: 2,
    operation: "weak",
    uses: ["weak", "holder"],
    step({ weak, holder }, draft) {
      draft.held.add(weak);
      return onDispose(holder, { op: "probe", from: weak }, { op: "forget", from: weak });
    },
  },
  throwInDispose: {
    runtime: JAVASCRIPT,
    weight: 1,
    semantics: DISPOSING,
    uses: ["holder"],
    step({ holder, number }, draft) {
      const value = THROWN[number % THROWN.length]!;
      return onDispose(holder, { op: "throw", error: draft.name("e"), value });
    },
  },
  openRegion: {
    weight: 1,
    operation: "openRegion",
    step(_, draft) {
      draft.regions.push(draft.name("g"));
      return { op: "openRegion", out: draft.regions.at(-1)! };
    },
  },
  adoptInRegion: {
    weight: 3,
    operation: "openRegion",
    uses: ["region"],
    step: ({ region }, draft) => adoption("adoptInRegion", draft, { region }),
  },
  closeRegion: {
    weight: 1,
    operation: "openRegion",
    uses: ["region"],
    step({ region }, draft) {
      draft.regions.splice(draft.regions.indexOf(region), 1);
      return { op: "closeRegion", region };
    },
  },
  acquire: {
    weight: 3,
    operation: "acquire",
    step: ({ number }, draft) => adoption("acquire", draft, { key: "abc"[number % 3] }),
  },
  link: {
    weight: 6,
    operation: "cycles",
    uses: ["mine", "any"],
    step({ mine, any }, d) {
      if (mine === any || !d.isPlain(d.owned(mine)) || !d.isPlain(d.owned(any))) return undefined;
      d.held.add(mine);
      return { op: "link", target: any, from: mine };
    },
  },
  collect: { weight: 2, operation: "cycles", step: () => ({ op: "collect" }) },
  releaseAgain: {
    weight: 2,
    semantics: DISPOSING,
    guarantee: "double-release",
    uses: ["spent"],
    step: ({ spent }) => ({ op: "releaseAgain", from: spent }),
  },
  getStale: {
    weight: 1,
    semantics: DISPOSING,
    guarantee: "use-after-release",
    uses: ["spent"],
    step: ({ spent }, { model }) =>
      model.released.get(spent)!.gone ? { op: "getStale", from: spent } : undefined,
  },
  adoptBorrowed: {
    weight: 1,
    operation: "markBorrowed",
    step: (_, draft) => ({ op: "adoptBorrowed", resource: draft.name("r") }),
  },
};

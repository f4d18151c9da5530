/** What the variables of a program hold if the pointer is correct. */
import type { CppSemantics } from "../api/operation.ts";

/** What a correct variable holds. An object's number is 0 for none. */
export interface Held {
  /** The object that the variable points to, and the one that it shares ownership of. */
  object: number;
  owned: number;
  /** Set for an owner of no object, which may have a count all the same, as `shared_ptr((T*)0)` has. */
  mayHaveCount?: true;
}

export const NOTHING: Held = { object: 0, owned: 0, mayHaveCount: true };

/** The choices, each once. */
export function anyOf(...holds: Held[]): Held[] {
  const byKey = holds.toReversed().map((held) => [`${held.object} ${held.owned}`, held] as const);
  return [...new Map(byKey).values()];
}

/** With the number of owners, if that is certain. */
export type Contents = Held & { owners: number | undefined };

export interface ModelVariable {
  type: string;
  /** What the variable may hold. There is a choice only after a move, until we have looked. */
  holds: Held[];
  /** The object whose member the variable is. */
  inside?: number;
  /** How many C++ variables this one stands for. */
  times: number;
}

export interface ModelObject {
  derived: boolean;
  /** Set for what a class makes by itself, whose end we do not see. */
  isHidden?: true;
  /** The state of the deleter that must free the object, 0 for none, or `undefined` if several would be right. */
  deleter: number | undefined;
  /** For a value: whether the object may have been copied, so that several C++ objects stand for it. */
  copied?: boolean;
  /** How many C++ objects this one stands for, and how many destructors have run. */
  times: number;
  destroyed: number;
  /** Set while the program holds the object by a raw pointer, and no smart pointer owns it. */
  loose?: boolean;
  /** Shares that were detached, and still count. */
  detached: number;
}

/** What the model needs to know of the class. */
export interface ModelTraits {
  semantics: CppSemantics;
  /** A class with no empty state must never be handed an empty one. */
  isNullable: boolean;
  /** Whether a pointer can be the member of an object. */
  nests: boolean;
  /** Whether every object is freed by a `Deleter`. */
  hasDeleter: boolean;
}

/**
 * The model leaves open what the source of a move holds afterwards: nothing, what it held before, or
 * what the target held. The copies of a value count as owners of one object, and a write gives the
 * writer a new one.
 */
export class Model {
  readonly variables = new Map<number, ModelVariable>();
  readonly objects = new Map<number, ModelObject>();

  constructor(readonly traits: ModelTraits) {}

  clone(): Model {
    const copy = new Model(this.traits);
    for (const [number, variable] of this.variables) copy.variables.set(number, { ...variable });
    for (const [number, object] of this.objects) copy.objects.set(number, { ...object });
    return copy;
  }

  isAlive(object: number): boolean {
    return this.objects.get(object)?.destroyed === 0;
  }

  hasMember(object: number): boolean {
    return this.variables.values().some(({ inside }) => inside === object);
  }

  /** How many owners `object` surely has, and how many it may have. */
  ownersOf(object: number): { least: number; most: number } {
    let least = this.objects.get(object)?.detached ?? 0;
    let most = least;
    for (const { type, holds, times } of this.variables.values()) {
      if (type === "Weak" || object === 0 || this.traits.semantics === "observer") continue;
      if (holds.every(({ owned }) => owned === object)) least += times;
      if (holds.some(({ owned }) => owned === object)) most += times;
    }
    return { least, most };
  }

  /** For a variable whose contents are certain. */
  contentsOf(variable: number): Contents {
    const held = this.variables.get(variable)?.holds[0] ?? NOTHING;
    const { least, most } = this.ownersOf(held.owned);
    return { ...held, owners: least === most && !held.mayHaveCount ? least : undefined };
  }

  /** The objects that will be destroyed now: those with no sure owner, and then those that only these owned. */
  dying(): Set<number> {
    const after = this.clone();
    const dying = new Set<number>();
    for (let found = true; found;) {
      found = false;
      for (const [number, { destroyed, loose }] of after.objects) {
        if (destroyed > 0 || loose || after.ownersOf(number).least > 0) continue;
        after.destroy(number);
        dying.add(number);
        found = true;
      }
    }
    return dying;
  }

  /** Notes that a destructor has run, which ends the object's member. */
  destroy(object: number): void {
    this.objects.get(object)!.destroyed++;
    for (const [number, variable] of this.variables) {
      if (variable.inside === object) this.variables.delete(number);
      else if (this.traits.semantics === "observer") {
        variable.holds = anyOf(
          ...variable.holds.map((held) => held.object === object ? NOTHING : held),
        );
      } else if (variable.holds.length > 1) {
        variable.holds = variable.holds.filter(({ owned }) => owned !== object);
      }
    }
  }
}

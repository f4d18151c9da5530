import { type DriverBuild, semanticsOf } from "./driver/build.ts";
import { anyOf, empty, end, NOTHING } from "./statements/effects.ts";
import {
  type CppSemantics,
  EMPTY,
  isVariable,
  overwrites,
  type Statement,
  type StatementType,
} from "./statements/statement.ts";
import { formOf } from "./forms/mod.ts";

/** What a correct variable holds. An object's number is 0 for none. */
export interface Held {
  /** The object that the variable points to, and the one that it shares ownership of. */
  object: number;
  owned: number;
  /** Set for an owner of no object, which may have a count all the same, as `shared_ptr((T*)0)` has. */
  mayHaveCount?: true;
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

/** A statement and its operands, as a precondition or an effect sees them. */
export interface Step {
  model: CppModel;
  statement: Statement;
  row: StatementType;
  variables: ModelVariable[];
  /** What each of those variables holds beforehand. */
  held: Held[];
  /** The object that is passed as a raw pointer. */
  raw: number | undefined;
  /** Gives the new variable, or else the first operand, what it may hold. */
  give(...holds: Held[]): void;
}

export type Precondition = (step: Step) => boolean;

/** The object that a statement makes. Its number is the statement's last operand. */
export interface Creation {
  derived?: true;
  loose?: true;
  /** The pointer, or the adapter's `make`, constructs the object. */
  byFactory?: true;
  /** What is to free the object: a `Deleter` with its number as state, a function, or the pointer's present deleter. */
  deleter?: "object" | "function" | "kept";
}

export interface Effect {
  precondition?: Precondition;
  apply(step: Step): void;
  /** Whether a correct class may throw just now. */
  mayThrow?: Precondition;
  creates?: Creation;
  overwrites?: true;
  moves?: true;
  needsDerived?: true;
}

/** The state of a `Deleter` that was given none. */
export const DEFAULT_DELETER = -1;

/**
 * What the variables of a C++ program hold if the pointer is correct. The model leaves open what the
 * source of a move holds afterwards: nothing, what it held before, or what the target held.
 *
 * The copies of a value count as owners of one object, and a write gives the writer a new one.
 */
export class CppModel {
  variables: Map<number, ModelVariable> = new Map();
  objects: Map<number, ModelObject> = new Map();
  readonly semantics: CppSemantics;

  constructor(readonly build: DriverBuild) {
    this.semantics = semanticsOf(build.copying);
  }

  /** A class with no empty state must never be handed an empty one. */
  get isNullable(): boolean {
    return EMPTY in this.build.rows || this.semantics === "observer";
  }

  /** The state of the deleter that frees an object which was given none. */
  get usualDeleter(): number {
    return formOf(this.build).hasDeleter ? DEFAULT_DELETER : 0;
  }

  clone(): CppModel {
    const copy = new CppModel(this.build);
    for (const [number, variable] of this.variables) copy.variables.set(number, { ...variable });
    for (const [number, object] of this.objects) copy.objects.set(number, { ...object });
    return copy;
  }

  /** How many owners `object` surely has, and how many it may have. */
  ownersOf(object: number): { least: number; most: number } {
    let least = this.objects.get(object)?.detached ?? 0;
    let most = least;
    for (const { type, holds, times } of this.variables.values()) {
      if (type === "Weak" || object === 0 || this.semantics === "observer") continue;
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

  #hasMember(object: number): boolean {
    return this.variables.values().some(({ inside }) => inside === object);
  }

  /** For a statement whose operands exist. */
  stepOf(statement: Statement, row: StatementType): Step {
    const { operands, out, inside, times = 1 } = statement;
    const variables = row.operands.flatMap((operand, index) =>
      isVariable(operand) ? this.variables.get(operands[index]!)! : []
    );
    return {
      model: this,
      statement,
      row,
      variables,
      held: variables.map(({ holds }) => holds[0]!),
      raw: operands[row.operands.findIndex(({ type }) => type === "object")],
      give: (...holds) => {
        if (row.makes) this.variables.set(out!, { type: row.makes, holds, inside, times });
        else variables[0]!.holds = holds;
      },
    };
  }

  /** Whether a correct program may run the statement now. */
  allows(statement: Statement, row: StatementType): boolean {
    const { name, operands, inside, times = 1 } = statement;
    const isAlive = (object: number): boolean => this.objects.get(object)?.destroyed === 0;
    const isValue = this.semantics === "value";
    if (row.makes && this.variables.size >= (this.build.atMost ?? Infinity) && row.effect.creates) {
      return false;
    }
    const hasRoom = !inside ||
      formOf(this.build).nests && isAlive(inside) && !this.#hasMember(inside) &&
        !this.objects.get(inside)!.copied &&
        (!isValue || row.effect.creates || row.effect === empty);
    const areUsable = row.operands.every(({ type }, index) => {
      const operand = operands[index]!;
      if (type === "number") return !row.effect.creates || !this.objects.has(operand);
      if (type === "object") return isAlive(operand);
      const variable = this.variables.get(operand);
      if (variable?.type !== type) return false;
      if (row.effect === end) return variable.times === times;
      if (variable.times > 1) return false;
      const isAlsoSource = row.operands[1]?.type === type && operands[1] === operand;
      if (index === 0 && overwrites(row) && !isAlsoSource) return true;
      if (variable.holds.length > 1) return name === "contents" && this.isNullable;
      const { object } = variable.holds[0]!;
      if (object === 0) return this.isNullable || name === "contents";
      // A copy of a value would not have the member, which is ours and not the object's.
      if (isValue && !row.expected && this.#hasMember(object)) return false;
      // An alias may outlive what it points to.
      return type === "Weak" || isAlive(object);
    });
    if (!hasRoom || !areUsable) return false;
    const step = this.stepOf(statement, row);
    return [row.precondition, row.effect.precondition].every((holds) => holds?.(step) ?? true);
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
      else if (this.semantics === "observer") {
        variable.holds = anyOf(
          ...variable.holds.map((held) => held.object === object ? NOTHING : held),
        );
      } else if (variable.holds.length > 1) {
        variable.holds = variable.holds.filter(({ owned }) => owned !== object);
      }
    }
  }

  /** Notes the `Node` that a statement makes. */
  create(step: Step): Held {
    const { statement: { operands, times = 1 }, row } = step;
    const object = operands.at(-1)!;
    this.objects.set(object, {
      derived: !!row.effect.creates!.derived,
      deleter: this.#deleterFor(object, step),
      loose: row.effect.creates!.loose || this.semantics === "observer",
      times,
      destroyed: 0,
      detached: 0,
    });
    return { object, owned: object };
  }

  #deleterFor(object: number, { row, variables: [target] }: Step): number | undefined {
    const { deleter } = row.effect.creates!;
    if (deleter === "object") return object;
    if (deleter === "function") return DEFAULT_DELETER;
    if (!target) return this.usualDeleter;
    if (this.semantics !== "unique") return this.usualDeleter ? undefined : 0;
    // A unique pointer keeps its deleter through a reset. We know that deleter if the pointer had an object.
    return this.usualDeleter && deleter === "kept" && target.holds.length === 1
      ? this.objects.get(target.holds[0]!.owned)?.deleter
      : undefined;
  }

  apply(statement: Statement, row: StatementType): void {
    const step = this.stepOf(statement, row);
    if (this.semantics === "value" && !row.expected) {
      for (const { object } of step.variables.flatMap(({ holds }) => holds)) {
        if (object) this.objects.get(object)!.copied = true;
      }
    }
    row.effect.apply(step);
  }
}

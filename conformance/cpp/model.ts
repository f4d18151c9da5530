import type { Contents, Statement, StatementType, VariableType } from "./statements.ts";
import { operandsOf } from "./statements.ts";

interface Held extends Pick<Contents, "object" | "owned"> {
  /** Set for an owner of no object, which may have a count all the same, as `shared_ptr((T*)0)` has. */
  mayHaveCount?: true;
}

export interface ModelVariable {
  type: VariableType;
  /** What it may hold. There is a choice only after a move, until we have looked at it. */
  holds: Held[];
  /** The object whose member it is. */
  inside?: number;
  /** How many variables it stands for. */
  times: number;
}

export interface ModelObject {
  derived: boolean;
  /** Undefined where the pointer may use a deleter that it had before. */
  hasDeleter: boolean | undefined;
  /** How many objects it stands for, and how many destructors have run. */
  times: number;
  destroyed: number;
  /** Set while the program holds it by a raw pointer, and no smart pointer owns it. */
  loose?: boolean;
  /** Shares that were detached, and still count. */
  detached: number;
}

const NOTHING: Held = { object: 0, owned: 0, mayHaveCount: true };
const EMPTY_WEAK: Held = { object: 0, owned: 0 };

/** The effects that overwrite their first operand, whatever it held. */
const OVERWRITING = ["assign", "move assign", "reset", "replace", "release"];

/**
 * What the variables of a C++ program hold if the pointer is correct. It leaves open what the
 * source of a move holds afterwards: nothing, what it held before, or what the target held.
 */
export class CppModel {
  variables: Map<number, ModelVariable> = new Map();
  objects: Map<number, ModelObject> = new Map();

  constructor(readonly shared: boolean) {}

  clone(): CppModel {
    const copy = new CppModel(this.shared);
    for (const [number, variable] of this.variables) copy.variables.set(number, { ...variable });
    for (const [number, object] of this.objects) copy.objects.set(number, { ...object });
    return copy;
  }

  /** How many owners `object` surely has, and how many it may have. */
  ownersOf(object: number): { least: number; most: number } {
    let least = this.objects.get(object)?.detached ?? 0;
    let most = least;
    for (const { type, holds, times } of this.variables.values()) {
      if (type === "Weak" || object === 0) continue;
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

  /** Whether a correct program may run the statement now. Without `nullable`, it must avoid empty pointers. */
  allows(
    { name, operands, inside, times = 1 }: Statement,
    row: StatementType,
    nullable: boolean,
  ): boolean {
    const isAlive = (object: number): boolean => this.objects.get(object)?.destroyed === 0;
    if (
      inside && (!isAlive(inside) || [...this.variables.values()].some((v) => v.inside === inside))
    ) return false;
    if (row.distinct && operands[0] === operands[1]) return false;
    return operandsOf(row).every(({ type }, index) => {
      const operand = operands[index]!;
      if (type === "number") return !this.objects.has(operand);
      if (type === "object") {
        const { loose, detached } = this.objects.get(operand) ?? {};
        return isAlive(operand) &&
          (row.effect === "attach" ? detached! > 0 : row.effect !== "adopt existing" || !!loose);
      }
      const variable = this.variables.get(operand);
      if (variable?.type !== type) return false;
      if (row.effect === "release") return variable.times === times;
      if (variable.times > 1) return false;
      if (index === 0 && OVERWRITING.includes(row.effect) && operands[1] !== operand) return true;
      if (variable.holds.length > 1) return name === "contents" && nullable;
      const { object, owned } = variable.holds[0]!;
      if (object === 0) return !row.notEmpty && (nullable || name === "contents");
      if (type === "Weak") return true;
      if (row.effect === "static cast") return this.objects.get(object)!.derived;
      // An alias may outlive what it points to, and is not the owner that the object knows of.
      const needsOwner = ["surrender", "detach"].includes(row.effect) ||
        row.needsOwner;
      return isAlive(object) && (!needsOwner || object === owned);
    });
  }

  /** The objects that lose their last sure owner once all that has none is destroyed. */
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
      else if (variable.holds.length > 1) {
        variable.holds = variable.holds.filter(({ owned }) => owned !== object);
      }
    }
  }

  /** Notes the `Node` that a statement makes. */
  create({ operands, times = 1 }: Statement, row: StatementType): Held {
    const object = operands.at(-1)!;
    const derived = row.creates === "Derived";
    // A unique pointer keeps its deleter through a reset, and a shared one does not.
    const isOpen = row.effect === "replace" && !this.shared;
    const hasDeleter = row.withDeleter || (isOpen ? undefined : false);
    this.objects.set(object, { derived, hasDeleter, times, destroyed: 0, detached: 0 });
    return { object, owned: object };
  }

  apply(statement: Statement, row: StatementType): void {
    const { operands: [first = 0, second = 0], out, inside, times = 1 } = statement;
    const [target, source] = [this.variables.get(first)!, this.variables.get(second)!];
    const make = (...holds: Held[]): void =>
      void this.variables.set(out!, { type: row.makes!, holds, inside, times });
    const anyOf = (
      ...holds: Held[]
    ): Held[] => [
      ...new Map(holds.toReversed().map((held) => [`${held.object} ${held.owned}`, held])).values(),
    ];
    switch (row.effect) {
      case "adopt":
        return make(this.create(statement, row));
      case "create":
        this.objects.get(this.create(statement, row).object)!.loose = true;
        break;
      case "adopt existing":
        Object.assign(this.objects.get(first)!, { loose: false, hasDeleter: false });
        return make({ object: first, owned: first });
      case "attach":
        this.objects.get(first)!.detached--;
        return make({ object: first, owned: first });
      case "empty":
        return make(row.makes === "Weak" ? EMPTY_WEAK : NOTHING);
      case "copy":
      case "static cast":
        return make(...target.holds);
      case "dynamic cast":
        return make(
          this.objects.get(target.holds[0]!.object)?.derived ? target.holds[0]! : NOTHING,
        );
      case "move":
        make(...target.holds);
        target.holds = anyOf(NOTHING, ...target.holds);
        break;
      case "alias":
        return make({ object: second, owned: target.holds[0]!.owned });
      case "lock": {
        const { least, most } = this.ownersOf(target.holds[0]!.owned);
        return make(
          ...least > 0 ? target.holds : most > 0 ? [NOTHING, ...target.holds] : [NOTHING],
        );
      }
      case "assign":
        target.holds = source.holds;
        break;
      case "move assign":
        // An owner keeps its object. libstdc++'s weak pointer becomes empty, which loses nothing.
        if (target === source && target.type !== "Weak") return;
        [target.holds, source.holds] = [
          source.holds,
          anyOf(NOTHING, ...source.holds, ...target.holds),
        ];
        return;
      case "reset":
        target.holds = [target.type === "Weak" ? EMPTY_WEAK : NOTHING];
        break;
      case "replace":
        target.holds = [this.create(statement, row)];
        break;
      case "swap":
        [target.holds, source.holds] = [source.holds, target.holds];
        return;
      case "surrender":
      case "detach": {
        const object = this.objects.get(target.holds[0]!.object);
        if (object && row.effect === "detach") object.detached++;
        else if (object) object.loose = true;
        target.holds = [NOTHING];
        break;
      }
      case "release":
        this.variables.delete(first);
        break;
    }
  }
}

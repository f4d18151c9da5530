import { type DriverBuild, semanticsOf } from "./driver/driver.ts";
import {
  type Contents,
  type CppSemantics,
  operandsOf,
  type Statement,
  type StatementType,
  type VariableType,
} from "./statements/statement.ts";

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
  /** The state of the deleter that must free it, 0 for none, or `undefined` if several would be right. */
  deleter: number | undefined;
  /** For a value: whether it may have been copied, so that several C++ objects stand for it. */
  copied?: boolean;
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

/** The choices, each once. */
function anyOf(...holds: Held[]): Held[] {
  return [
    ...new Map(holds.toReversed().map((held) => [`${held.object} ${held.owned}`, held])).values(),
  ];
}

/** The state of a deleter that was given none, as in objects.h. */
const DEFAULT_DELETER = -1;

/** Whether the statement overwrites its first operand, whatever that held. */
export function overwrites({ effect, makes, writes, notEmpty, onlyEmpty }: StatementType): boolean {
  return !makes && !writes && !notEmpty && !onlyEmpty &&
    ["assign", "move assign", "reset", "replace", "release", "share", "attach"].includes(effect);
}

/**
 * What the variables of a C++ program hold if the pointer is correct. It leaves open what the
 * source of a move holds afterwards: nothing, what it held before, or what the target held.
 *
 * The copies of a value count as owners of one object, and a write gives the writer a new one.
 */
export class CppModel {
  variables: Map<number, ModelVariable> = new Map();
  objects: Map<number, ModelObject> = new Map();

  readonly #semantics: CppSemantics;

  constructor(readonly build: DriverBuild) {
    this.#semantics = semanticsOf(build.copying);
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
      if (type === "Weak" || object === 0 || this.#semantics === "observer") continue;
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

  /** Whether a correct program may run the statement now. */
  allows({ name, operands, inside, times = 1 }: Statement, row: StatementType): boolean {
    const isAlive = (object: number): boolean => this.objects.get(object)?.destroyed === 0;
    // A class with no empty state must never be handed an empty one.
    const nullable = "empty pointer" in this.build.rows || this.#semantics === "observer";
    if (
      inside && (!isAlive(inside) || this.#hasMember(inside) || this.objects.get(inside)!.copied)
    ) return false;
    if (inside && (this.build.form.name === "class" || this.build.form.name === "array")) {
      return false;
    }
    if (inside && this.#semantics === "value" && !row.creates && row.effect !== "empty") {
      return false;
    }
    // std::swap of one variable moves from it while it is empty.
    const isDistinct = row.distinct || (row.effect === "swap" && !nullable);
    if (isDistinct && operands[0] === operands[1]) return false;
    return operandsOf(row).every(({ type }, index) => {
      const operand = operands[index]!;
      if (type === "number") return !row.creates || !this.objects.has(operand);
      if (type === "object") return isAlive(operand) && this.#allowsRaw(operand, row);
      const variable = this.variables.get(operand);
      if (variable?.type !== type) return false;
      if (row.effect === "release") return variable.times === times;
      if (variable.times > 1) return false;
      const isToItself = row.effect.endsWith("assign") && operands[1] === operand;
      if (index === 0 && overwrites(row) && !isToItself) return true;
      if (variable.holds.length > 1) return name === "contents" && nullable;
      const { object, owned } = variable.holds[0]!;
      if (object === 0) return !row.notEmpty && (nullable || name === "contents");
      if (row.onlyEmpty) return false;
      if (type === "Weak") return true;
      if (row.effect === "static cast") return this.objects.get(object)!.derived;
      // A copy of a value would not have the member, which is ours and not the object's.
      if (this.#semantics === "value" && !row.expected && this.#hasMember(object)) return false;
      // An alias may outlive what it points to, and is not the owner that the object knows of.
      const needsOwner = ["surrender", "detach", "add share"].includes(row.effect) ||
        row.needsOwner;
      return isAlive(object) && (!needsOwner || object === owned);
    });
  }

  #allowsRaw(object: number, { effect }: StatementType): boolean {
    const { loose, detached } = this.objects.get(object)!;
    if (effect === "attach" || effect === "release share") return detached > 0;
    if (effect === "adopt existing" || effect === "delete") return !!loose;
    if (effect !== "share" && effect !== "add share") return true;
    return this.#semantics === "observer" || this.ownersOf(object).least > 0;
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
      else if (this.#semantics === "observer") {
        variable.holds = anyOf(
          ...variable.holds.map((held) => held.object === object ? NOTHING : held),
        );
      } else if (variable.holds.length > 1) {
        variable.holds = variable.holds.filter(({ owned }) => owned !== object);
      }
    }
  }

  /** Notes the `Node` that a statement makes. */
  create({ operands, times = 1 }: Statement, row: StatementType): Held {
    const object = operands.at(-1)!;
    const derived = row.creates === "Derived";
    const deleter = this.#deleterFor(object, operands[0]!, row);
    const loose = row.effect === "create" || this.#semantics === "observer";
    this.objects.set(object, { derived, deleter, times, loose, destroyed: 0, detached: 0 });
    return { object, owned: object };
  }

  #deleterFor(object: number, target: number, row: StatementType): number | undefined {
    if (row.withDeleter) return row.withDeleter === "object" ? object : DEFAULT_DELETER;
    const isParameter = this.build.form.name === "deleter";
    if (row.effect !== "replace") return isParameter ? DEFAULT_DELETER : 0;
    if (this.#semantics !== "unique") return isParameter ? undefined : 0;
    // A unique pointer keeps its deleter through a reset, which we know if it had an object.
    const { holds } = this.variables.get(target)!;
    return isParameter && row.keepsDeleter && holds.length === 1
      ? this.objects.get(holds[0]!.owned)?.deleter
      : undefined;
  }

  apply(statement: Statement, row: StatementType): void {
    const { operands, operands: [first = 0, second = 0], out, inside, times = 1 } = statement;
    const [target, source] = [this.variables.get(first)!, this.variables.get(second)!];
    /** Gives the new variable, or else the first operand, what it may hold. */
    const make = (...holds: Held[]): void => {
      if (row.makes) this.variables.set(out!, { type: row.makes, holds, inside, times });
      else target.holds = holds;
    };
    const raw = operands[operandsOf(row).findIndex(({ type }) => type === "object")];
    if (this.#semantics === "value" && !row.expected) {
      const variables = operandsOf(row).flatMap(({ type }, index) =>
        type === "number" ? [] : this.variables.get(operands[index]!) ?? []
      );
      for (const { object } of variables.flatMap(({ holds }) => holds)) {
        if (object) this.objects.get(object)!.copied = true;
      }
    }
    switch (row.effect) {
      case "adopt":
        return make(this.create(statement, row));
      case "create":
        this.create(statement, row);
        break;
      case "delete":
        this.objects.get(first)!.loose = false;
        break;
      case "adopt existing":
        if (this.#semantics !== "observer") {
          Object.assign(this.objects.get(first)!, {
            loose: false,
            deleter: this.#deleterFor(first, 0, row),
          });
        }
        return make({ object: first, owned: first });
      case "attach":
      case "share":
        if (row.effect === "attach") this.objects.get(raw!)!.detached--;
        return make({ object: raw!, owned: raw! });
      case "add share":
      case "release share": {
        const object = this.objects.get(raw ?? target.holds[0]!.object);
        if (object) object.detached += row.effect === "add share" ? 1 : -1;
        break;
      }
      case "empty":
        return make(row.makes === "Weak" ? EMPTY_WEAK : NOTHING);
      case "copy":
      case "move":
      case "static cast":
      case "dynamic cast": {
        const fails = row.effect === "dynamic cast" &&
          !this.objects.get(target.holds[0]!.object)?.derived;
        make(...fails ? [NOTHING] : target.holds);
        if (row.effect === "move" || row.moves) target.holds = anyOf(NOTHING, ...target.holds);
        break;
      }
      case "alias":
        make({ object: second, owned: target.holds[0]!.owned });
        if (row.moves) target.holds = anyOf(NOTHING, ...target.holds);
        break;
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
        // So a move to itself may leave it empty, as the standard allows of any class.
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

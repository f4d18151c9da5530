/** What each specified operation needs of the model, how it changes the model, and what it should give. */
import {
  type Effect,
  isVariable,
  moves,
  type Operation,
  overwrites,
  type Precondition,
  type Reading,
  typeMadeBy,
} from "../api/operation.ts";
import { CONTENTS, EMPTY } from "../api/pointers/define.ts";
import { type DriverBuild, semanticsOf } from "../driver/build.ts";
import { formOf } from "../forms/mod.ts";
import type { Call } from "../program/program.ts";
import { anyOf, type Contents, type Held, Model, type ModelVariable, NOTHING } from "./model.ts";

/** The state of a `Deleter` that was given none. */
const DEFAULT_DELETER = -1;
const EMPTY_WEAK: Held = { object: 0, owned: 0 };

export function modelFor(build: DriverBuild): Model {
  const semantics = semanticsOf(build.copying);
  const { nests = false, hasDeleter = false } = formOf(build);
  const isNullable = EMPTY in build.operations || semantics === "observer";
  return new Model({ semantics, isNullable, nests, hasDeleter });
}

/** A call, with its arguments looked up in the model. */
export class ModelCall {
  readonly variables: ModelVariable[];
  /** What each of those variables holds beforehand. */
  readonly held: Held[];
  /** The object that is passed as a raw pointer. */
  readonly raw: number | undefined;

  constructor(readonly model: Model, readonly call: Call, readonly operation: Operation) {
    const { parameters } = operation;
    this.variables = parameters.flatMap((each, index) =>
      isVariable(each) ? model.variables.get(call.operands[index]!)! : []
    );
    this.held = this.variables.map(({ holds }) => holds[0]!);
    this.raw = call.operands[parameters.findIndex(({ role }) => role === "object")];
  }

  /** Gives the new variable, or else the first argument, what it may hold. */
  give(...holds: Held[]): void {
    const { result, inside, times = 1 } = this.call;
    const type = typeMadeBy(this.operation);
    if (type) this.model.variables.set(result!, { type, holds, inside, times });
    else this.variables[0]!.holds = holds;
  }

  /** Notes the object that the call makes. */
  create(): Held {
    const { model, call: { operands, times = 1 }, operation: { creates, effect } } = this;
    const object = operands.at(-1)!;
    model.objects.set(object, {
      derived: !!creates!.derived,
      isHidden: creates!.isHidden,
      deleter: this.#deleterFor(object),
      loose: effect === "create" || model.traits.semantics === "observer",
      times,
      destroyed: 0,
      detached: 0,
    });
    return holding(object);
  }

  #deleterFor(object: number): number | undefined {
    const { model, variables: [target] } = this;
    const { deleter } = this.operation.creates!;
    const { hasDeleter, semantics } = model.traits;
    if (deleter === "object") return object;
    if (deleter === "function") return DEFAULT_DELETER;
    if (!target) return usualDeleter(model);
    if (semantics !== "unique") return hasDeleter ? undefined : 0;
    // A unique pointer keeps its deleter through a reset. We know that deleter if the pointer had an object.
    return hasDeleter && deleter === "kept" && target.holds.length === 1
      ? model.objects.get(target.holds[0]!.owned)?.deleter
      : undefined;
  }
}

type Test = (call: ModelCall) => boolean;

const holding = (object: number): Held => ({ object, owned: object });
const usualDeleter = ({ traits }: Model): number => traits.hasDeleter ? DEFAULT_DELETER : 0;

/** An alias points to one object and owns another. */
const hasNoAlias: Test = ({ held }) => held.every(({ object, owned }) => object === owned);
const hasOwner: Test = ({ model, raw }) =>
  raw === undefined || model.traits.semantics === "observer" || model.ownersOf(raw).least > 0;
const hasDetachedShare: Test = ({ model, raw }) => model.objects.get(raw!)!.detached > 0;
const isLoose: Test = ({ model, raw }) => !!model.objects.get(raw!)!.loose;
const isDerived: Test = ({ model, held }) => !!model.objects.get(held[0]!.object)?.derived;

const PRECONDITIONS: Partial<Record<Precondition, Test>> = {
  "an object": ({ held }) => held.every(({ object }) => object !== 0),
  "no object": ({ held }) => held[0]!.object === 0,
  "no alias": hasNoAlias,
  "two variables": ({ variables: [first, second] }) => first !== second,
};

const adopt = (call: ModelCall): void => call.give(call.create());
const copy = (call: ModelCall): void => call.give(...call.variables[0]!.holds);

function addShare({ model, raw, held }: ModelCall): void {
  const object = model.objects.get(raw ?? held[0]!.object);
  if (object) object.detached++;
}

function lock(call: ModelCall): void {
  const { holds } = call.variables[0]!;
  const { least, most } = call.model.ownersOf(holds[0]!.owned);
  call.give(...least > 0 ? holds : most > 0 ? [NOTHING, ...holds] : [NOTHING]);
}

const EFFECTS: Record<Effect, { needs?: Test; apply(call: ModelCall): void }> = {
  "none": { apply() {} },
  "adopt": { apply: adopt },
  // The model takes the changed object of a value for a new one.
  "write": { apply: adopt },
  "create": { apply: (call) => void call.create() },
  "delete": {
    needs: isLoose,
    apply: ({ model, raw }) => void (model.objects.get(raw!)!.loose = false),
  },
  "adopt existing": {
    needs: isLoose,
    apply(call) {
      const { model, raw } = call;
      if (model.traits.semantics !== "observer") {
        Object.assign(model.objects.get(raw!)!, { loose: false, deleter: usualDeleter(model) });
      }
      call.give(holding(raw!));
    },
  },
  // One more owner is made from a raw pointer, where the count is in the object.
  "share": { needs: hasOwner, apply: (call) => call.give(holding(call.raw!)) },
  // The pointer takes over a share that no pointer holds.
  "attach": {
    needs: hasDetachedShare,
    apply: (call) => (call.model.objects.get(call.raw!)!.detached--, call.give(holding(call.raw!))),
  },
  "add share": { needs: (call) => hasNoAlias(call) && hasOwner(call), apply: addShare },
  "release share": {
    needs: hasDetachedShare,
    apply: ({ model, raw }) => void model.objects.get(raw!)!.detached--,
  },
  "empty": {
    apply: (call) =>
      call.give(
        (typeMadeBy(call.operation) ?? call.variables[0]!.type) === "Weak" ? EMPTY_WEAK : NOTHING,
      ),
  },
  "copy": { apply: copy },
  "static cast": { needs: (call) => call.held[0]!.object === 0 || isDerived(call), apply: copy },
  "dynamic cast": { apply: (call) => isDerived(call) ? copy(call) : call.give(NOTHING) },
  "alias": { apply: (call) => call.give({ object: call.raw!, owned: call.held[0]!.owned }) },
  "lock": { apply: lock },
  "lock or throw": { apply: lock },
  "assign": { apply: (call) => call.give(...call.variables[1]!.holds) },
  "swap": {
    // std::swap of one variable moves from it while it is empty.
    needs: ({ model, variables: [a, b] }) => a !== b || model.traits.isNullable,
    apply: ({ variables: [a, b] }) => void ([a!.holds, b!.holds] = [b!.holds, a!.holds]),
  },
  // A sole owner gives its object up, as `release()` does.
  "surrender": {
    needs: hasNoAlias,
    apply(call) {
      const object = call.model.objects.get(call.held[0]!.object);
      if (object) object.loose = true;
      call.give(NOTHING);
    },
  },
  // A pointer gives its share up, and leaves the count as it is.
  "detach": { needs: hasNoAlias, apply: (call) => (addShare(call), call.give(NOTHING)) },
  "end": { apply: ({ model, call }) => void model.variables.delete(call.operands[0]!) },
};

/** Whether a correct program may make the call now. */
export function allows(model: Model, call: Call, operation: Operation): boolean {
  const { name, operands, inside, times = 1 } = call;
  const { parameters, effect, creates, requires = [] } = operation;
  const { semantics, isNullable, nests } = model.traits;
  const isValue = semantics === "value";
  const hasRoom = !inside ||
    nests && model.isAlive(inside) && !model.hasMember(inside) &&
      !model.objects.get(inside)!.copied && (!isValue || creates || effect === "empty");
  const areUsable = parameters.every(({ role, type }, index) => {
    const operand = operands[index]!;
    if (role === "new object") return !model.objects.has(operand);
    if (role !== "variable") return role !== "object" || model.isAlive(operand);
    const variable = model.variables.get(operand);
    if (!variable || variable.type !== type) return false;
    if (effect === "end") return variable.times === times;
    if (variable.times > 1) return false;
    const isAlsoSource = parameters[1]?.type === type && operands[1] === operand;
    if (index === 0 && overwrites(operation) && !isAlsoSource) return true;
    if (variable.holds.length > 1) return name === CONTENTS && isNullable;
    const { object } = variable.holds[0]!;
    if (object === 0) return isNullable || name === CONTENTS;
    // A copy of a value would not have the member, which is ours and not the object's.
    if (isValue && operation.reads === undefined && model.hasMember(object)) return false;
    // An alias may outlive what it points to.
    return type === "Weak" || model.isAlive(object);
  });
  if (!hasRoom || !areUsable) return false;
  const looked = new ModelCall(model, call, operation);
  return [EFFECTS[effect!].needs, ...requires.map((each) => PRECONDITIONS[each])]
    .every((holds) => holds?.(looked) ?? true);
}

export function apply(model: Model, call: Call, operation: Operation): void {
  const looked = new ModelCall(model, call, operation);
  const before = looked.variables.flatMap(({ holds }) => holds);
  if (model.traits.semantics === "value" && operation.reads === undefined) {
    for (const { object } of before) if (object) model.objects.get(object)!.copied = true;
  }
  const source = looked.variables.at(-1)!;
  // The source of a move may be empty, keep what it had, or get what the target had. So a move to itself may empty.
  const left = moves(operation) && anyOf(NOTHING, ...source.holds, ...before);
  EFFECTS[operation.effect!].apply(looked);
  if (left) source.holds = left;
}

/** The standard's constructor throws for an expired weak pointer, and Qt's gives an empty pointer. */
export const mayThrow: Test = ({ model, operation, held }) =>
  operation.effect === "lock or throw" && model.ownersOf(held[0]!.owned).least === 0;

const isAlias = ({ object, owned }: Contents): boolean => object !== owned;

/** The right value of each reading, or `undefined` if several are right. */
const READINGS: Partial<
  Record<Reading, (p: Contents, q: Contents) => number | boolean | undefined>
> = {
  "object": (p) => p.object,
  "is null": (p) => p.object === 0,
  "is set": (p) => p.object !== 0,
  // Some correct pointers count the owners of an empty pointer too.
  "use count": (p) => p.owned ? p.owners : undefined,
  "is unique": (p) => p.owned && p.owners ? p.owners === 1 : undefined,
  "is expired": (w) => w.owners === undefined ? undefined : w.owners === 0,
  "same object": (p, q) => p.object === q.object,
  "other object": (p, q) => p.object !== q.object,
  "other owner": (p, q) => p.owned !== q.owned,
  // The standard orders by address and Boost by owner, so only plain owners have one right answer.
  "ordered": (p, q) => isAlias(p) || isAlias(q) ? undefined : p.object !== q.object,
  "same hash": (p, q) => p.object === q.object || undefined,
};

/** The values that the call may give, if the model knows. */
export function rightValues(
  model: Model,
  { name, operands: [first, second] }: Call,
  { reads }: Operation,
): number[] | undefined {
  if (name === CONTENTS) return model.variables.get(first!)!.holds.map(({ object }) => object);
  const value = typeof reads === "string"
    ? READINGS[reads]?.(model.contentsOf(first!), model.contentsOf(second!))
    : reads;
  return value === undefined ? undefined : [Number(value)];
}

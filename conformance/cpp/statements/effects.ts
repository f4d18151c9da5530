/** What statements do to ownership. Each effect says what it needs of the model, and how it changes it. */
import type { Creation, Effect, Held, Precondition, Step } from "../model.ts";

export const NOTHING: Held = { object: 0, owned: 0, mayHaveCount: true };
const EMPTY_WEAK: Held = { object: 0, owned: 0 };

/** The choices, each once. */
export function anyOf(...holds: Held[]): Held[] {
  const byKey = holds.toReversed().map((held) => [`${held.object} ${held.owned}`, held] as const);
  return [...new Map(byKey).values()];
}

/** An alias points to one object and owns another. These statements need a true owner. */
export const notAnAlias: Precondition = ({ held }) =>
  held.every(({ object, owned }) => object === owned);
const hasOwner: Precondition = ({ model, raw }) =>
  raw === undefined || model.semantics === "observer" || model.ownersOf(raw).least > 0;
const hasDetachedShare: Precondition = ({ model, raw }) => model.objects.get(raw!)!.detached > 0;
const isLoose: Precondition = ({ model, raw }) => !!model.objects.get(raw!)!.loose;

const holding = (object: number): Held => ({ object, owned: object });

export const none: Effect = { apply() {} };

/** Gives a new or an existing variable a new object. */
export const adopting = (creates: Creation = {}): Effect => ({
  creates,
  overwrites: true,
  apply: (step) => step.give(step.model.create(step)),
});
export const adopt: Effect = adopting();

/** A change to the object of a value. The model treats the changed object as a new one. */
export const write: Effect = adopting();

/** Makes an object that no pointer owns. */
export const create: Effect = {
  creates: { loose: true },
  apply: (step) => void step.model.create(step),
};

export const deleteRaw: Effect = {
  precondition: isLoose,
  apply: ({ model, raw }) => void (model.objects.get(raw!)!.loose = false),
};

export const adoptExisting: Effect = {
  precondition: isLoose,
  apply({ model, raw, give }) {
    if (model.semantics !== "observer") {
      Object.assign(model.objects.get(raw!)!, { loose: false, deleter: model.usualDeleter });
    }
    give(holding(raw!));
  },
};

/** Makes one more owner from a raw pointer, where the count is in the object. */
export const share: Effect = {
  overwrites: true,
  precondition: hasOwner,
  apply: ({ raw, give }) => give(holding(raw!)),
};

/** Takes over a share that no pointer holds. */
export const attach: Effect = {
  overwrites: true,
  precondition: hasDetachedShare,
  apply({ model, raw, give }) {
    model.objects.get(raw!)!.detached--;
    give(holding(raw!));
  },
};

export const addShare: Effect = {
  precondition: (step) => notAnAlias(step) && hasOwner(step),
  apply({ model, raw, held }) {
    const object = model.objects.get(raw ?? held[0]!.object);
    if (object) object.detached++;
  },
};

export const releaseShare: Effect = {
  precondition: hasDetachedShare,
  apply: ({ model, raw }) => void model.objects.get(raw!)!.detached--,
};

/** Leaves a new or an existing variable empty. */
export const empty: Effect = {
  overwrites: true,
  apply: ({ row, give }) =>
    give((row.makes ?? row.operands[0]!.type) === "Weak" ? EMPTY_WEAK : NOTHING),
};

/** The same effect for an rvalue, which may be left empty. */
export const moving = (effect: Effect): Effect => ({
  ...effect,
  moves: true,
  apply(step) {
    effect.apply(step);
    step.variables[0]!.holds = anyOf(NOTHING, ...step.variables[0]!.holds);
  },
});

export const copy: Effect = { apply: ({ variables: [source], give }) => give(...source!.holds) };
export const move: Effect = moving(copy);

const isDerived = ({ model, held }: Step): boolean => !!model.objects.get(held[0]!.object)?.derived;

export const staticCast: Effect = {
  ...copy,
  needsDerived: true,
  precondition: (step) => step.held[0]!.object === 0 || isDerived(step),
};

export const dynamicCast: Effect = {
  apply: (step) => isDerived(step) ? copy.apply(step) : step.give(NOTHING),
};

export const alias: Effect = {
  apply: ({ raw, held, give }) => give({ object: raw!, owned: held[0]!.owned }),
};

export const lock: Effect = {
  apply({ model, variables: [weak], give }) {
    const { least, most } = model.ownersOf(weak!.holds[0]!.owned);
    give(...least > 0 ? weak!.holds : most > 0 ? [NOTHING, ...weak!.holds] : [NOTHING]);
  },
};

/** The standard's constructor throws for an expired weak pointer, and Qt's gives an empty pointer. */
export const lockOrThrow: Effect = {
  ...lock,
  mayThrow: ({ model, held }) => model.ownersOf(held[0]!.owned).least === 0,
};

export const assign: Effect = {
  overwrites: true,
  apply: ({ variables: [, source], give }) => give(...source!.holds),
};

/** The source may keep what it had, or get what the target had. So a move to itself may empty. */
export const moveAssign: Effect = {
  overwrites: true,
  moves: true,
  apply({ variables: [target, source] }) {
    const left = anyOf(NOTHING, ...source!.holds, ...target!.holds);
    target!.holds = source!.holds;
    source!.holds = left;
  },
};

export const swap: Effect = {
  // std::swap of one variable moves from it while it is empty.
  precondition: ({ model, variables: [a, b] }) => a !== b || model.isNullable,
  apply: ({ variables: [a, b] }) => void ([a!.holds, b!.holds] = [b!.holds, a!.holds]),
};

/** A sole owner gives its object up, as `release()` does. */
export const surrender: Effect = {
  precondition: notAnAlias,
  apply({ model, held, give }) {
    if (held[0]!.object) model.objects.get(held[0]!.object)!.loose = true;
    give(NOTHING);
  },
};

/** A pointer gives its share up, and leaves the count as it is. */
export const detach: Effect = {
  precondition: notAnAlias,
  apply: (step) => (addShare.apply(step), step.give(NOTHING)),
};

/** The variable's destructor. */
export const end: Effect = {
  overwrites: true,
  apply: ({ model, statement }) => void model.variables.delete(statement.operands[0]!),
};

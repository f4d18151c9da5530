/**
 * Says whether a member may be called. We have no model of what such a class holds, so this asks the
 * object itself, for instance for its size before an index is picked.
 */
import { READERS } from "../api/members/common.ts";
import {
  CALLABLES,
  CHECKED,
  isConstMember,
  isVariable,
  type Operation,
  overwrites,
  passesOneOf,
  type Precondition,
  variablesTakenBy,
} from "../api/operation.ts";
import { type Call, Stop, throwsOnPurpose, type TracedCall } from "../program/program.ts";
import { type Answer, type Oracle, type Watched, worstOf } from "./oracle.ts";

type StateReading = Exclude<keyof typeof READERS, "element">;

interface State {
  isMovedFrom?: boolean;
  /** Whether any member has changed the object, or a constructor has given it something. */
  wasChanged?: boolean;
  /** What has been read since it last changed. */
  readings: Partial<Record<StateReading, number>>;
}

export class Preconditions implements Oracle {
  readonly #states = new Map<number, State>();
  #hasAllocator = false;
  /** Whether a call has been given the new path. Until then, what is there is from another program. */
  hasNewFile = false;

  constructor(readonly program: Watched) {}

  isMovedFrom(variable: number): boolean {
    return !!this.#states.get(variable)?.isMovedFrom;
  }

  /** Makes reads that are no part of the program. A reader that crashes on a sound object is not used again. */
  peek(name: string, operands: readonly number[][]): number[] | undefined {
    const { program, program: { driver: { build, brokenReaders } } } = this;
    if (!build.operations[name] || brokenReaders.has(name)) return undefined;
    try {
      return program.read(operands.map((operands) => ({ name, operands })));
    } catch (stop) {
      const isSound = !program.isDoubtful && !program.trace.some(({ threw }) => threw);
      if (stop instanceof Stop && stop.ending.discarded && isSound) brokenReaders.add(name);
      throw stop;
    }
  }

  #reading(variable: number, reading: StateReading): number | undefined {
    const state = this.#states.get(variable);
    const isChecked = this.program.variables.get(variable)?.type === CHECKED;
    if (!state || state.isMovedFrom || !isChecked) return undefined;
    return state.readings[reading] ??= this.peek(READERS[reading], [[variable]])?.[0];
  }

  sizeOf(variable: number): number | undefined {
    return this.#reading(variable, "size") ?? (this.#reading(variable, "is empty") ? 0 : undefined);
  }

  /** The least and the most that a number may be, if its role limits it. */
  limitsOf(
    { parameters }: Operation,
    index: number,
    operands: readonly number[],
  ): [number, number] | undefined {
    const { role, of, from, margin = 0 } = parameters[index]!;
    const start = from === undefined ? 0 : operands[from]!;
    if (role === "length") {
      const { lengths, isExact } = parameters[from!]!;
      const length = lengths?.[start] ?? this.program.driver.build.texts[start]!.length;
      return [isExact ? length : 0, length];
    }
    if (of === undefined) return undefined;
    const size = this.sizeOf(operands[of]!) ?? 1;
    if (role === "index") return [0, size - 1 - margin];
    return role === "count" ? [0, size - start] : [start, size];
  }

  allows(call: Call, operation: Operation): Answer {
    if (operation.effect) return "yes";
    const { operands } = call;
    const answers = operation.parameters.map((parameter, index): Answer => {
      const operand = operands[index]!;
      if (isVariable(parameter)) {
        const isOverwritten = index === 0 && overwrites(operation) && operands[1] !== operand;
        return this.isMovedFrom(operand) && !isOverwritten ? "no" : "yes";
      }
      const { of, aligns, files, pairsWith = -1 } = parameter;
      if (files && operand >= files.isWritten && !this.hasNewFile) return "no";
      const [least = operand, most = operand] = this.limitsOf(operation, index, operands) ?? [];
      if (operand < least || operand > most) return "no";
      const isBlind = of !== undefined && this.sizeOf(operands[of]!) === undefined;
      // As for aligned_alloc, a size is to be a multiple of its alignment.
      const isOdd = aligns !== undefined &&
        (operand > 16 || (operands[aligns] ?? 0) % operand !== 0);
      return isBlind || isOdd || operands[pairsWith] === operand ? "perhaps" : "yes";
    });
    if (answers.includes("no") || throwsOnPurpose(call) && !this.mayThrowIn(operation)) return "no";
    answers.push(...(operation.requires ?? []).map((each) => this.#holds(each, operands[0]!)));
    return worstOf(answers);
  }

  /** The standard's own containers leak if a move to another allocator throws, or if a comparison does. */
  mayThrowIn(operation: Operation): boolean {
    return !this.#hasAllocator &&
      !passesOneOf(operation, ["allocator", ...this.#hasElements ? CALLABLES : []]);
  }

  get #hasElements(): boolean {
    return !!this.program.driver.build.form.members?.hasElements;
  }

  #holds(precondition: Precondition, receiver: number): Answer {
    const sure = (isSure: unknown): Answer => isSure ? "yes" : "perhaps";
    const { wasChanged } = this.#states.get(receiver) ?? {};
    const hasSome = (): boolean | undefined => {
      const size = this.sizeOf(receiver);
      return size === undefined ? this.#reading(receiver, "is empty") === 0 || undefined : size > 0;
    };
    const isSet = (): boolean | undefined => {
      const value = this.#reading(receiver, "is set");
      return value === undefined ? undefined : value !== 0;
    };
    switch (precondition) {
      case "room":
        return sure(!this.#reading(receiver, "is full"));
      case "nothing yet":
        return sure(!wasChanged);
      case "something":
        return sure((isSet() ?? hasSome()) !== false);
      case "element": {
        const holds = hasSome() ?? isSet();
        return holds === false ? "no" : sure(holds);
      }
      case "value": {
        const holds = isSet() ?? hasSome();
        return holds === false ? "no" : sure(holds || !this.#hasElements || wasChanged);
      }
      default:
        return "perhaps";
    }
  }

  after({ operands, result, threw }: TracedCall, operation: Operation): void {
    const { member, parameters } = operation;
    if (!member) return;
    this.#hasAllocator ||= member.passes.includes("allocator");
    this.hasNewFile ||= parameters.some(({ files }, at) => files && operands[at]! <= files.isNew);
    for (const index of isConstMember(operation) ? [] : variablesTakenBy(operation)) {
      const state = this.#states.get(operands[index]!)!;
      const { mode } = parameters[index]!;
      // One variable may stand for a part of another.
      for (const each of this.#states.values()) each.readings = {};
      state.wasChanged ||= index === 0 && member.hasReceiver;
      if (mode === "move") state.isMovedFrom = true;
      if (mode === "overwrite" && !threw) state.isMovedFrom = false;
    }
    if (result && !threw) {
      this.#states.set(result, { readings: {}, wasChanged: operation.code !== "" });
    }
  }
}

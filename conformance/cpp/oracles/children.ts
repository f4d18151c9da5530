/**
 * Keeps track of children: the pointers, references and handles that members return. A child is used
 * only while it is sure to be valid, so almost any change to any object ends our use of it. Who owns
 * one is found by watching whether it is a new block, whether its parent keeps it, and whether it is freed.
 */
import { EXCUSE_CONTENTS } from "../api/members/common.ts";
import {
  CHECKED,
  type Child,
  isVariable,
  type Operation,
  type Parameter,
} from "../api/operation.ts";
import { type Call, type Fault, FOUND, type TracedCall } from "../program/program.ts";
import { type Answer, type Oracle, type Watched, worstOf } from "./oracle.ts";

interface Known extends Child {
  parent: number;
  /** The operation that returned it. */
  from: string;
  /** Whether that call made it, and whether it stays valid while others are added. */
  isMade: boolean;
  isStable: boolean;
  /** Whether it is a block that no object points to. It is then the caller's, to give to one. */
  isLoose: boolean;
  /** Whether it has met another child in a call, and whether it has been added to an object. */
  hasMet?: boolean;
  isAdded?: boolean;
}

export class Children implements Oracle {
  readonly #known = new Map<number, Known>();
  #mayKeepContents = false;
  /** Whether a call has freed a child that it was given. */
  hasFreed = false;

  constructor(readonly program: Watched) {}

  has(variable: number): boolean {
    return this.#known.has(variable);
  }

  /** Makes a child an object of the program's own. */
  disown(variable: number): void {
    this.#known.delete(variable);
  }

  /** The variable, its parent, and so on. */
  #lineOf(variable: number): number[] {
    const { parent } = this.#known.get(variable) ?? {};
    return [variable, ...parent ? this.#lineOf(parent) : []];
  }

  rootOf(variable: number): number {
    return this.#lineOf(variable).at(-1)!;
  }

  allows(call: Call, operation: Operation): Answer {
    return worstOf(operation.parameters.map((parameter, index) => {
      const variable = call.operands[index]!;
      const child = isVariable(parameter) && this.#known.get(variable);
      if (!child) return this.#allowsOwner(parameter);
      const { mode } = parameter;
      const refers = this.#refers(child.from);
      if (mode === "consume") return refers || parameter.type ? "no" : "yes";
      if (mode === "move" || child.isConst && mode !== "borrow") return "no";
      if (refers && this.program.ask("is freed", variable)) return "no";
      if (index > 0) return this.#allowsArgument(call, operation, parameter, variable);
      const { hasReceiver, special, lifetime } = operation.member ?? {};
      return hasReceiver && !lifetime || special === "copy constructor"
        ? this.#allowsReceiver(call, operation)
        : "no";
    }));
  }

  /** For an argument that is no child. Only an owner with no destructor can be added to another. */
  #allowsOwner({ child, type }: Parameter): Answer {
    if (!child) return "yes";
    if (type !== CHECKED) return "no";
    const isHandle = this.program.driver.build.form.handle;
    return isHandle && child !== "removes" && child !== "destroys" ? "yes" : "perhaps";
  }

  /** A child need not cope with being given what it is a part of. */
  #allowsReceiver({ operands }: Call, { parameters }: Operation): Answer {
    const line = this.#lineOf(operands[0]!);
    const isAbove = parameters.some((each, at) =>
      at > 0 && isVariable(each) && line.includes(operands[at]!)
    );
    return isAbove ? "no" : "yes";
  }

  #allowsArgument(
    { operands: [receiver] }: Call,
    { name, member, parameters: [first] }: Operation,
    { child: use, mode }: Parameter,
    variable: number,
  ): Answer {
    const child = this.#known.get(variable)!;
    const sure = (isSure: unknown): Answer => isSure ? "yes" : "perhaps";
    if (!member?.hasReceiver || child.isScoped || !use && mode !== "borrow") return "no";
    if (use === "adds" && child.isLoose) return "yes";
    if (this.rootOf(variable) !== this.rootOf(receiver!)) return member.special ? "yes" : "no";
    // Two children that were only found may be one, or one may be a part of the other.
    const other = this.#known.get(receiver!);
    if (other && !(other.isMade && child.isMade) && !this.#lineOf(variable).includes(receiver!)) {
      return "perhaps";
    }
    if (use === "reads" || !use) {
      const isOwnAssignment = member.special && member.overloads.length > 0;
      return sure(use || first!.mode === "borrow" || isOwnAssignment || member.fills === "adds");
    }
    const isItsChild = (child.isMade || child.isListed && use === "removes") &&
      child.parent === receiver;
    if (use === "destroys") return sure(isItsChild);
    if (use === "removes") return sure(isItsChild && (child.how !== "makes" || child.isAdded));
    const copes = child.isPinned || this.program.driver.movers.has(name);
    // What has an owner must not be given a second one.
    if (use === "adds") return copes && child.how === "makes" && !child.isAdded ? "yes" : "no";
    return child.isMade || child.isPinned ? sure(copes && isItsChild) : "no";
  }

  before(call: TracedCall, operation: Operation): void {
    const { operands } = call;
    const given = operation.parameters.flatMap((each, index) =>
      isVariable(each) && (each.type === CHECKED || this.has(operands[index]!)) ? index : []
    );
    if (given.length === 0 || this.#known.size === 0) return;
    const line = this.#lineOf(operands[0]!);
    if (operation.effect === "end" && this.has(operands[0]!)) {
      this.#drop((variable) => this.#lineOf(variable).slice(1).includes(operands[0]!));
      return this.disown(operands[0]!);
    }
    // A guard or a cursor may hold a lock, or stand in the way of its parent.
    const isUsed = (variable: number): boolean => given.some((at) => operands[at] === variable);
    this.#drop((variable, { isScoped }) =>
      isScoped && !line.includes(variable) && !isUsed(variable)
    );
    if (operation.effect === "end" || operation.member?.lifetime === "ends") this.#drop(() => true);
  }

  after(call: TracedCall, operation: Operation): void {
    const { program } = this;
    const { operands, result, value = 0, threw, name } = call;
    const { parameters, member } = operation;
    const passed = parameters.flatMap((each, index) => {
      const known = index > 0 && isVariable(each) && this.#known.get(operands[index]!);
      return known ? { variable: operands[index]!, known, use: each.child ?? "reads" } : [];
    });
    // A function whose name does not say so may be one that only the child's owner is to call.
    const { from } = member?.hasReceiver && this.#known.get(operands[0]!) || {};
    if (from && !member!.mayEndReceiver && parameters[0]!.mode !== "borrow" && this.#refers(from)) {
      program.isDoubtful ||= !!program.ask("is freed", operands[0]!);
    }
    const child = operation.result?.child;
    const isMade = !!child &&
      (child.how === "may add"
        ? !!(value & FOUND.isNew) || !operation.result!.refers
        : child.how === "makes" || child.how === "adds");
    for (const { variable, known, use } of passed) {
      this.#mayKeepContents ||= use === "reads" && !member?.special &&
        parameters[0]!.mode !== "borrow";
      const isPointer = this.#refers(known.from);
      this.hasFreed ||= !!isPointer && use !== "reads" && !!program.ask("is freed", variable);
      // A member that we do not know may have left the child, and what it holds, to the caller.
      if (use === "uses" && isPointer && !program.ask("is freed", variable)) {
        program.read([{ name: EXCUSE_CONTENTS, operands: [variable] }], true);
      }
      const receiver = this.#known.get(operands[0]!);
      if (receiver) receiver.hasMet = true;
      if (receiver || passed.length > 1) known.hasMet = true;
      if (use === "adds" && !threw) {
        Object.assign(known, { parent: operands[0], isAdded: true, isLoose: false });
      }
    }
    const changes = parameters.some((each, index) =>
      each.role === "variable" && each.mode !== "borrow" &&
      (each.type === CHECKED || this.has(operands[index]!))
    );
    if (changes && operation.effect !== "end") {
      const onlyAdds = !threw && !call.failed && member?.hasReceiver &&
        passed.every(({ use }) => use === "adds" || use === "reads") &&
        (isMade || passed.some(({ use }) => use === "adds"));
      const taken = passed.filter(({ use }) => use !== "adds" && use !== "reads");
      const takesOne = taken.length === 1 && ["removes", "destroys"].includes(taken[0]!.use) &&
        taken[0]!.known;
      const receiver = this.#known.get(operands[0]!);
      const spared = member?.mayEndReceiver || !member?.hasReceiver
        ? []
        : this.#lineOf(operands[0]!).slice(0, receiver?.isMade ? Infinity : 1);
      this.#drop((variable, known) => {
        const isSibling = takesOne && known !== takesOne && known.from === takesOne.from &&
          !known.hasMet && !takesOne.hasMet;
        return !spared.includes(variable) && !(known.isStable && (onlyAdds || isSibling));
      });
    }
    if (!child || !result || !program.variables.has(result)) return;
    // Its parent may have been given up by this very call.
    const parent = operands[0]!;
    if (!program.variables.has(parent)) return this.#release(result, name);
    const isBlock = !!(value & FOUND.isBlock);
    const mayBeLoose = isBlock &&
      (child.how === "takes" || child.how === "makes" && !!(value & FOUND.isNew));
    const isLoose = mayBeLoose && operation.result!.refers === "pointer" &&
      !program.ask("reaches", this.rootOf(parent), result);
    this.#known.set(result, {
      ...child,
      parent,
      from: name,
      isMade,
      isStable: isLoose || isMade && (!!child.isPinned || !!(value & FOUND.isNew)),
      isLoose,
      hasMet: passed.length > 0,
    });
  }

  /** Whether the children that this operation returns are only pointers. */
  #refers(name: string): boolean {
    return !!this.program.driver.build.operations[name]!.result!.refers;
  }

  #release(variable: number, from: string): void {
    if (!this.#refers(from)) this.program.end(variable);
    this.#known.delete(variable);
    this.program.forget(variable);
  }

  /** Stops using the children that fit, the newest first. The child of one of those passes to its root. */
  #drop(fits: (variable: number, known: Known) => unknown): void {
    for (const [variable, known] of [...this.#known].filter((each) => fits(...each)).reverse()) {
      const root = this.rootOf(variable);
      this.#release(variable, known.from);
      for (const each of this.#known.values()) {
        if (each.parent === variable) {
          Object.assign(each, { parent: root, isMade: false, isListed: undefined });
        }
      }
    }
  }

  /** An object that was given its own contents may have kept the pointer, and then outlived them. */
  explains({ kind }: Fault): boolean {
    return kind !== "leak" && this.#mayKeepContents;
  }
}

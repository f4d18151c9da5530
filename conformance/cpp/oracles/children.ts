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

/** A child that a call was given, beside its receiver. */
interface Passed {
  variable: number;
  known: Known;
  use: NonNullable<Parameter["child"]>;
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
      const { hasReceiver, special, lifetime, endsChild } = operation.member ?? {};
      if (endsChild) return child.isLoose ? "yes" : "no";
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
    const { operands, result, value = 0 } = call;
    const passed = operation.parameters.flatMap((each, index): Passed | [] => {
      const known = index > 0 && isVariable(each) && this.#known.get(operands[index]!);
      return known ? { variable: operands[index]!, known, use: each.child ?? "reads" } : [];
    });
    const { child, refers } = operation.result ?? {};
    const isMade = child?.how === "may add"
      ? !!(value & FOUND.isNew) || !refers
      : child?.how === "makes" || child?.how === "adds";
    this.#watchReceiver(operands[0]!, operation);
    for (const each of passed) this.#watchArgument(call, operation, each, passed.length);
    this.#dropInvalidated(call, operation, passed, isMade);
    if (child && result && this.program.variables.has(result)) {
      this.#add(call, { ...child, isMade, hasMet: passed.length > 0 });
    }
  }

  /** From now on the caller may have to free the variable, so neither it nor what it holds is a leak. */
  excuse(variable: number): void {
    this.program.read([{ name: EXCUSE_CONTENTS, operands: [variable] }], true);
  }

  #watchReceiver(receiver: number, { member, parameters }: Operation): void {
    const { program } = this;
    const known = member?.hasReceiver && this.#known.get(receiver);
    if (!known || parameters[0]!.mode === "borrow" || !this.#refers(known.from)) return;
    if (program.ask("is freed", receiver)) {
      // A function whose name does not say so may be one that only the child's owner is to call.
      program.isDoubtful ||= !member.mayEndReceiver;
    } else if (!known.isLoose && !program.ask("reaches", this.rootOf(receiver), receiver)) {
      this.excuse(receiver);
    }
  }

  #watchArgument(
    { operands: [parent], threw }: TracedCall,
    { member, parameters, result }: Operation,
    { variable, known, use }: Passed,
    count: number,
  ): void {
    this.#mayKeepContents ||= use === "reads" && !member?.special &&
      parameters[0]!.mode !== "borrow";
    if (use !== "reads" && this.#refers(known.from)) {
      if (this.program.ask("is freed", variable)) this.hasFreed = true;
      else if (use === "removes" || use === "uses" && !result?.child) this.excuse(variable);
    }
    const receiver = this.#known.get(parent!);
    if (receiver) receiver.hasMet = true;
    if (receiver || result?.child || count > 1) known.hasMet = true;
    if (use === "adds" && !threw) Object.assign(known, { parent, isAdded: true, isLoose: false });
  }

  /** After a change, only the receiver is still of use. A stable child also survives an addition, and the removal of a sibling. */
  #dropInvalidated(
    { operands, threw, failed }: TracedCall,
    { parameters, member, effect }: Operation,
    passed: Passed[],
    isMade: boolean,
  ): void {
    const changes = parameters.some((each, index) =>
      each.role === "variable" && each.mode !== "borrow" &&
      (each.type === CHECKED || this.has(operands[index]!))
    );
    if (!changes || effect === "end") return;
    const [taken, ...more] = passed.filter(({ use }) =>
      use !== "adds" && use !== "reads" && !(use === "uses" && isMade)
    );
    const onlyAdds = !threw && !failed && member?.hasReceiver && !taken &&
      (isMade || passed.some(({ use }) => use === "adds"));
    const removed = more.length === 0 && taken?.use !== "uses" ? taken?.known : undefined;
    const spared = member?.mayEndReceiver || !member?.hasReceiver
      ? []
      : this.#lineOf(operands[0]!).slice(0, this.#known.get(operands[0]!)?.isMade ? Infinity : 1);
    this.#drop((variable, known) => {
      const isSibling = removed && known !== removed && known.from === removed.from &&
        !known.hasMet && !removed.hasMet;
      // What is still in use may point into an object that has a destructor, so that must not end yet.
      if (known.isScoped && this.#lineOf(operands[0]!).includes(variable)) return false;
      return !spared.includes(variable) && !(known.isStable && (onlyAdds || isSibling));
    });
  }

  #add(
    { name, operands: [parent = 0], result = 0, value = 0 }: TracedCall,
    child: Child & Pick<Known, "isMade" | "hasMet">,
  ): void {
    const { program } = this;
    // Its parent may have been given up by this very call.
    if (!program.variables.has(parent)) return this.#release(result, name);
    const isNew = !!(value & FOUND.isNew);
    const mayBeLoose = !!(value & FOUND.isBlock) &&
      (child.how === "takes" || child.isMade && isNew);
    const isLoose = mayBeLoose &&
      program.driver.build.operations[name]!.result!.refers === "pointer" &&
      // The parent may itself have been taken out of its root.
      !this.#lineOf(parent).some((each) => program.ask("reaches", each, result));
    const isStable = isLoose || child.isMade && (!!child.isPinned || isNew);
    this.#known.set(result, { ...child, parent, from: name, isStable, isLoose });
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
      if (!this.has(variable)) continue;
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

/**
 * Plays the destructor for an owner that has none, such as a C library's handle. It counts the shares
 * that the program has of each, and ends those that are left when the variable goes.
 */
import { CHECKED, type Member, type Operation, typeMadeBy } from "../api/operation.ts";
import { type Call, FOUND, type TracedCall } from "../program/program.ts";
import type { Children } from "./children.ts";
import type { Leaks } from "./leaks.ts";
import type { Answer, Oracle, Watched } from "./oracle.ts";

/** How many shares the program has. A struct is "blank" until it is started. One that is "given" is another's business. */
type State = number | "blank" | "given";

const MOST_OWNERS = 8;

export class Handles implements Oracle {
  readonly #states = new Map<number, State>();
  #bytesBefore = 0;

  constructor(readonly program: Watched, readonly children: Children, readonly leaks: Leaks) {}

  isBlank(variable: number): boolean {
    return this.#states.get(variable) === "blank";
  }

  isUsable(variable: number): boolean {
    return this.program.variables.has(variable) && Number(this.#states.get(variable) ?? 1) > 0;
  }

  #ownersIn({ operands }: Call, { parameters }: Operation): number[] {
    return operands.filter((each, at) =>
      parameters[at]!.role === "variable" && this.#states.has(each)
    );
  }

  allows(call: Call, operation: Operation): Answer {
    if (operation.effect) return "yes";
    const owners = this.#ownersIn(call, operation);
    const isReady = owners.every((each, index) =>
      index === 0 && operation.member?.lifetime === "starts"
        ? this.isBlank(each)
        : this.isUsable(each)
    );
    // If one with several shares is given away, or traded for a result, we cannot see how many of them go.
    const mayTrade = operation.result?.type === CHECKED && operation.result.child?.how !== "finds";
    const isCounted = (each: number): boolean =>
      each === call.operands[0] && !mayTrade || this.#states.get(each) === 1;
    return isReady && owners.every(isCounted) ? "yes" : "no";
  }

  before({ operands: [first] }: TracedCall, { effect, member }: Operation): void {
    if (member?.lifetime === "starts") this.#bytesBefore = this.program.ask("bytes");
    if (member?.lifetime === "ends" && member.comesAfter) {
      this.program.call(this.#nameOf(({ name }) => name === member.comesAfter), [first]);
    }
    if (effect !== "end" || !this.#states.has(first!)) return;
    // Another may still point into one that was given away.
    const isGiven = this.#states.get(first!) === "given";
    for (const each of isGiven ? [...this.#states.keys()].reverse() : [first!]) this.#end(each);
    this.#states.delete(first!);
  }

  /** The operation of the member that fits and takes nothing but the owner, or "" for none. */
  #nameOf(fits: (member: Member) => boolean): string {
    return Object.values(this.program.driver.build.operations)
      .find(({ member, parameters }) =>
        member?.hasReceiver && parameters.length === 1 && fits(member)
      )?.name ?? "";
  }

  #end(variable: number): void {
    const { program } = this;
    const name = this.#nameOf(({ lifetime }) => lifetime === "ends");
    for (let left = Number(this.#states.get(variable)); left > 0; left--) {
      program.call(name, [variable]);
    }
  }

  after(call: TracedCall, operation: Operation): void {
    const { program, program: { driver: { build: { form: { handle }, operations } } } } = this;
    if (!handle || operation.effect) return;
    const { result, threw, value = 0, operands: [first] } = call;
    const { lifetime } = operation.member ?? {};
    const owners = this.#ownersIn(call, operation);
    const shares = Number(this.#states.get(first!));
    if (lifetime === "starts") this.#start(call, operation);
    else if (lifetime) this.#states.set(first!, shares + (lifetime === "shares" ? 1 : -1));
    // Any function may be one that frees what it is given.
    for (const each of handle.isPointer && !lifetime ? owners : []) {
      if (program.ask("is freed", each)) this.#states.set(each, 0);
    }
    const holder = operation.member?.hasReceiver ? this.children.rootOf(first!) : result;
    for (const each of owners.filter((each) => each !== holder && this.isUsable(each))) {
      if (holder && program.variables.has(holder) && this.#areLinked(holder, each)) {
        this.#give(each);
      }
    }
    if (!result || threw || !program.variables.has(result)) return;
    if (typeMadeBy(operation) === CHECKED) {
      const hasStarter = Object.values(operations).some(({ member }) =>
        member?.lifetime === "starts"
      );
      // A function whose name says nothing may return an object that is not ours to end.
      if (operation.result!.owner !== "caller" && !(value & FOUND.isNew)) program.forget(result);
      else this.#states.set(result, hasStarter && operation.code === "" ? "blank" : 1);
    } else if (this.#isHandedOver(call, operation)) {
      this.children.disown(result);
      this.#states.set(result, 1);
    }
  }

  #areLinked(one: number, other: number): boolean {
    const { program } = this;
    return !program.ask("is freed", one) &&
      !!(program.ask("linked", one, other) || program.ask("reaches", one, other));
  }

  /** Whether the result is a copy, a part that has been taken out, or the object at its new address, and has nothing to do with any other object. */
  #isHandedOver(
    { result, value = 0, operands: [first] }: TracedCall,
    operation: Operation,
  ): boolean {
    const { type, child, refers } = operation.result!;
    const { isPointer } = this.program.driver.build.form.handle!;
    if (!isPointer || type !== CHECKED || refers !== "pointer" || child?.isConst) return false;
    const isFree = child?.how === "takes" || this.#states.get(first!) === 0
      ? value & FOUND.isBlock
      : child?.how === "makes" && value & FOUND.isNew;
    // Comparing with every other object takes time, so a program gets only a few.
    return !!isFree && this.#states.size < MOST_OWNERS &&
      [...this.#states].every(([each, state]) => state === 0 || !this.#areLinked(each, result!));
  }

  /** From now on the variable is not used, not ended, and no leak. */
  #give(variable: number): void {
    this.#states.set(variable, "given");
    this.leaks.mayHoldAnything();
    this.children.excuse(variable);
  }

  /** Libraries differ in what they return on success, and in whether a failed start needs an end. */
  #start({ operands: [variable], value, threw, failed }: TracedCall, { member }: Operation): void {
    const { success } = member!;
    const hasKept = this.program.ask("bytes") > this.#bytesBefore;
    const hasStarted = !threw &&
      (success === undefined || !failed && (value === success || hasKept));
    if (hasStarted) this.#states.set(variable!, 1);
    else this.#give(variable!);
  }
}

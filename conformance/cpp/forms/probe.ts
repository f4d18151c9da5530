/**
 * Finds out what kind of class a driver has, by watching a few short programs. The compiler cannot
 * say whether a copy shares, clones or takes its object, or whether a null pointer is refused.
 */
import { LoadError } from "../../loading/load_error.ts";
import { isFor, moves, type Operation, typeMadeBy } from "../api/operation.ts";
import { ADOPT, CONTENTS, COPY, EMPTY, RAW } from "../api/pointers/define.ts";
import { ADDS_SHARE, SHARES, TAKES_SHARE_BACK } from "../api/pointers/intrusive.ts";
import { RESETS } from "../api/pointers/pointers.ts";
import { type Copying, type DriverBuild, type Numbered, semanticsOf } from "../driver/build.ts";
import { CallThrew, type Driver, ProgramEnded } from "../driver/driver.ts";
import type { Cause } from "../driver/sanitizer_report.ts";

/** The class is of another kind than it was named as. The message says what to do, so no other form is tried. */
export class WrongKind extends LoadError {}

/** A call, in short: its name, the variable that it makes or 0, and its arguments. */
export type ShortCall = [name: string, result: number, ...operands: number[]];

export const FIRST_OWNER: ShortCall = [ADOPT, 1, 1];
export const drop = (variable: number): ShortCall => ["destructor", 0, variable];

const isCopy = (operation: Operation): boolean =>
  !moves(operation) &&
  (operation.effect === "assign" || operation.effect === "copy" && typeMadeBy(operation) === "Ptr");

/** The experiments that the forms choose from. */
export class Prober {
  /** The value of each call of the last program, and the error that stopped that program. */
  values: number[] = [];
  error: Error | undefined;
  sawDeleter = false;

  readonly build: DriverBuild;

  /** It changes the build of `driver`, until that has only the operations that apply to the class. */
  constructor(readonly driver: Driver) {
    this.build = driver.build;
    driver.listener = (event) => this.sawDeleter ||= event === "deleted";
  }

  get #offered(): Numbered[] {
    return Object.values(this.build.operations);
  }

  /** Why the last program's process ended, if it did. */
  get cause(): Cause | undefined {
    return this.error instanceof ProgramEnded ? this.error.diagnosis.cause : undefined;
  }

  /** Gives the operation `from` the name `to`, in place of any other of that name. */
  #rename(from: string, to: string, more?: Partial<Operation>): void {
    const { operations } = this.build;
    operations[to] = { ...operations[from]!, name: to, ...more };
    delete operations[from];
  }

  has(name: string): boolean {
    return name in this.build.operations;
  }

  /** Runs the calls as a new program. Returns whether all of them are offered, and return. */
  runs(...calls: ShortCall[]): boolean {
    this.values = [];
    this.error = undefined;
    this.driver.restart();
    return this.goesOn(...calls);
  }

  /** The same for more calls of the last program. */
  goesOn(...calls: ShortCall[]): boolean {
    if (!calls.every(([name]) => this.has(name))) return false;
    try {
      this.driver.run(
        calls.map(([name, result, ...operands]) => ({ name, result, operands })),
        this.values,
      );
      return true;
    } catch (error) {
      if (!(error instanceof ProgramEnded || error instanceof CallThrew)) throw error;
      this.error = error;
      return false;
    }
  }

  /** How many objects with this number exist now. */
  #alive(object: number): number {
    return this.driver.ask("objects", object);
  }

  #frees(...calls: ShortCall[]): boolean {
    return this.runs(...calls) && this.#alive(1) === 0;
  }

  freesWithOwner(): boolean {
    return this.#frees(FIRST_OWNER, drop(1));
  }

  /** Whether the last of that many calls, and no earlier one, stopped on purpose: by an exception or an assertion. */
  wasRefused(count: number): boolean {
    return this.values.length === count - 1 &&
      (this.error instanceof CallThrew || this.cause === "assertion");
  }

  /** Stops offering `name`, and all that needs it. */
  withdraw(name: string): void {
    delete this.build.operations[name];
    for (const { name: other, offer: { needs = [] } } of this.#offered) {
      const lost = needs.some((need) =>
        [need].flat().includes(name) && ![need].flat().some((each) => this.has(each))
      );
      if (lost && this.has(other)) this.withdraw(other);
    }
  }

  #contents(): string {
    return ["const contents", CONTENTS, "raw contents"].find((name) => this.has(name)) ?? CONTENTS;
  }

  /** Picks the way to make a first owner. Returns whether that owner frees its object. */
  findAdopt(): boolean {
    const { operations, form } = this.build;
    const { byFactory } = operations[ADOPT]!.creates!;
    const works = this.freesWithOwner();
    const leaks = !works && !this.error;
    // Where there is a factory, the pointer may be unable to own what `new` gives.
    if (byFactory && !this.#frees([RAW, 1, 1], drop(1))) this.withdraw(RAW);
    if (byFactory === "copy" && !(this.runs(FIRST_OWNER) && this.#alive(1) > 0)) {
      throw new LoadError(
        `${
          form.type.slice(2)
        } cannot be constructed from a T*, and does not keep a copy of a T; an adapter header can define ownbench::make`,
      );
    }
    if (!leaks || byFactory) return works;
    if (this.#frees(["adopt a counted object", 1, 1], drop(1))) {
      this.#rename("adopt a counted object", ADOPT, { onlyFor: undefined, isFavoured: true });
      this.withdraw(RAW);
      return true;
    }
    if (
      this.runs(FIRST_OWNER, ["delete", 0, 1], [this.#contents(), 0, 1], drop(1)) &&
      this.values[2] === 0
    ) {
      throw new WrongKind(
        `${
          form.type.slice(2)
        } does not own its object, and becomes null when that dies: name it with --observer, or as ownbench::Observer`,
      );
    }
    return false;
  }

  watchCopy(): Copying {
    if (!this.has(COPY)) return "none";
    const copy: ShortCall = [COPY, 2, 1];
    const assign: ShortCall[] = [[ADOPT, 2, 2], ["copy assignment", 0, 2, 1]];
    if ([[copy], assign].some((calls) => this.runs(FIRST_OWNER, ...calls) && this.#alive(1) > 1)) {
      return "deep";
    }
    const read = this.has("const operator->") ? "const operator->" : "operator->";
    const writes = this.#offered.filter(({ effect }) => effect === "write");
    // A shared pointer may have a member that makes a private copy on request. That does not make the pointer a value.
    const usual = writes.filter(({ offer }) => !offer.guessed);
    for (const { name: write } of usual.length > 0 ? usual : writes) {
      const ran = this.runs(FIRST_OWNER, copy, [write, 0, 2, 2], [read, 0, 1], [read, 0, 2]);
      if (ran && this.values[3] === 1 && this.values[4] === 2) return "on write";
    }
    if (this.has("use_count()") || this.has("lock()")) return "shares";
    const isEmptied = this.runs(FIRST_OWNER, copy, [this.#contents(), 0, 1])
      ? this.values[2] === 0
      : this.wasRefused(3);
    return isEmptied && this.runs(FIRST_OWNER, copy, [read, 0, 2]) && this.values[2] === 1
      ? "hands over"
      : "shares";
  }

  /** Withdraws the ways to an empty pointer that the class refuses, or answers with a new object. */
  findEmptyState(): void {
    const hasReset = RESETS.some((name) => this.has(name));
    for (const operation of this.#offered) {
      const { name, effect, parameters, offer: { takesNull } } = operation;
      const makes = typeMadeBy(operation);
      const empties = effect === "empty" && (makes ?? parameters[0]!.type) === "Ptr";
      if (!empties || !(makes || takesNull || RESETS.includes(name))) continue;
      const calls: ShortCall[] = makes ? [[name, 1]] : [FIRST_OWNER, [name, 0, 1]];
      const isRefused = this.runs(...calls)
        ? this.#alive(0) > 0 && this.#alive(1) === 0
        // With no other way to be empty, a null pointer may simply break a precondition.
        : takesNull && (this.wasRefused(calls.length) || (name === EMPTY && !hasReset));
      if (isRefused) this.withdraw(name);
    }
    const isNeeded = this.has("lock()") || this.build.copying === "observes";
    if (isNeeded && !this.has(CONTENTS) && this.has("raw contents")) {
      this.#rename("raw contents", CONTENTS);
    }
  }

  /** Keeps the operations on raw pointers only if the count is in the object. */
  findCount(): void {
    const outlives = (...calls: ShortCall[]): boolean =>
      this.runs(FIRST_OWNER, ...calls) && this.#alive(1) === 1;
    const second: ShortCall[] = [[SHARES, 2, 1], drop(1)];
    if (!(outlives(...second) && this.#frees(FIRST_OWNER, ...second, drop(2)))) {
      this.withdraw(SHARES);
    }
    for (const [index, add] of ADDS_SHARE.entries()) {
      const back = TAKES_SHARE_BACK[index + 1]!;
      const added: ShortCall[] = [[add, 0, 1], drop(1)];
      if (!(outlives(...added) && this.#frees(FIRST_OWNER, ...added, [back, 0, 1]))) {
        this.withdraw(back);
      }
    }
  }

  keepWhatApplies(): void {
    const { operations, copying } = this.build;
    const semantics = semanticsOf(copying);
    for (const operation of this.#offered) {
      const { name } = operation;
      const isAccessor = !operation.offer.guessed || (semantics === "value" &&
        this.#frees(FIRST_OWNER, [name, 0, 1, 2], ["operator->", 0, 1], drop(1)) &&
        this.values[2] === 2 && this.#alive(2) === 0);
      if (!isAccessor || !isFor(operation, semantics)) this.withdraw(name);
    }
    for (const name of ["adopt a counted object", "raw contents"]) delete operations[name];
    if (copying === "on write") this.withdraw("release() of a value");
    if (copying === "shares" && operations["over-aligned object"]?.offer.needs?.length) {
      delete operations["over-aligned object"];
    }
    // A read through a plain reference may make a private copy, and so hide a write that fails to.
    for (const name of semantics === "value" ? ["operator*", "get()", "Get()", "data()"] : []) {
      delete operations[name];
    }
    for (const operation of this.#offered) {
      const { name, parameters, offer } = operation;
      if (offer.constOf && semantics === "value") this.#rename(name, offer.constOf);
      if (copying !== "hands over" || !isCopy(operation)) continue;
      this.#rename(name, `${name} that hands over`, {
        parameters: parameters.with(-1, { ...parameters.at(-1)!, mode: "move" }),
        offer: { ...offer, needs: [] },
      });
    }
    if (copying === "hands over") this.withdraw(COPY);
  }
}

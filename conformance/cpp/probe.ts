/**
 * Finds out what kind of class a driver has, by watching a few short programs. The compiler cannot
 * say whether a copy shares, clones or takes its object, or whether a null pointer is refused.
 */
import { LoadError } from "../loading/load_error.ts";
import { type Copying, type DriverBuild, offeredRows, semanticsOf } from "./driver/build.ts";
import { Driver, ProgramEnded, StatementThrew } from "./driver/driver.ts";
import { formOf } from "./forms/mod.ts";
import * as effects from "./statements/effects.ts";
import { ADDS_SHARE, SHARES, TAKES_SHARE_BACK } from "./statements/intrusive.ts";
import { COPY, EMPTY, isFor, RAW } from "./statements/statement.ts";

export interface Probed {
  /** With only the statements that apply to the class. */
  build: DriverBuild;
  /** Whether the class can own an object and free it. */
  works: boolean;
}

/** A statement: its name, the variable that it makes or 0, and its operands. */
export type Step = [name: string, out: number, ...operands: number[]];

const ADOPT: Step = ["adopt", 1, 1];
const drop = (variable: number): Step => ["destructor", 0, variable];

/** The experiments that the forms choose from. */
export class Prober {
  /** The value of each step of the last program, and the error that stopped that program. */
  values: number[] = [];
  error: Error | undefined;
  sawDeleter = false;

  constructor(readonly build: DriverBuild, readonly driver: Driver) {}

  has(name: string): boolean {
    return name in this.build.rows;
  }

  /** Runs the steps as a new program. Returns whether all of them are offered, and return. */
  runs(...steps: Step[]): boolean {
    this.values = [];
    this.error = undefined;
    this.driver.refresh();
    this.driver.restart((event) => this.sawDeleter ||= event === "deleted");
    return this.goesOn(...steps);
  }

  /** The same for more steps of the last program. */
  goesOn(...steps: Step[]): boolean {
    if (!steps.every(([name]) => this.has(name))) return false;
    try {
      for (const [name, out, ...operands] of steps) {
        this.values.push(this.driver.run({ name, out, operands }));
      }
      return true;
    } catch (error) {
      if (!(error instanceof ProgramEnded || error instanceof StatementThrew)) throw error;
      this.error = error;
      return false;
    }
  }

  /** How many objects with this number exist now. */
  #alive(object: number): number {
    return this.driver.measure("objects", object);
  }

  #frees(...steps: Step[]): boolean {
    return this.runs(...steps) && this.#alive(1) === 0;
  }

  freesWithOwner(): boolean {
    return this.#frees(ADOPT, drop(1));
  }

  /** Whether the last of that many steps, and no earlier one, stopped on purpose: by an exception or an assertion. */
  wasRefused(steps: number): boolean {
    return this.values.length === steps - 1 &&
      (this.error instanceof StatementThrew ||
        /assertion failed|terminate|aborted/.test(this.error?.message ?? ""));
  }

  /** Stops offering `name`, and all that needs it. */
  withdraw(name: string): void {
    delete this.build.rows[name];
    for (const [other, { offer: { needs = [] } }] of offeredRows(this.build)) {
      const lost = needs.some((need) =>
        [need].flat().includes(name) && ![need].flat().some((each) => this.has(each))
      );
      if (lost && this.has(other)) this.withdraw(other);
    }
  }

  #contents(): string {
    return ["const contents", "contents", "raw contents"].find((name) => this.has(name)) ??
      "contents";
  }

  /** Picks the way to make a first owner. Returns whether that owner frees its object. */
  findAdopt(): boolean {
    const { rows, form } = this.build;
    const { effect, code } = offeredRows(this.build).get("adopt")!;
    const { byFactory } = effect.creates!;
    const works = this.freesWithOwner();
    const leaks = !works && !this.error;
    // Where there is a factory, the pointer may be unable to own what `new` gives.
    if (byFactory && !this.#frees([RAW, 1, 1], drop(1))) this.withdraw(RAW);
    if (byFactory && !code.includes("make") && !(this.runs(ADOPT) && this.#alive(1) > 0)) {
      throw new LoadError(
        `${
          form.type.slice(2)
        } cannot be constructed from a T*, and does not keep a copy of a T; an adapter header can define ownbench::make`,
      );
    }
    if (!leaks || byFactory) return works;
    if (this.#frees(["adopt a counted object", 1, 1], drop(1))) {
      rows.adopt = rows["adopt a counted object"]!;
      this.withdraw(RAW);
      return true;
    }
    if (
      this.runs(ADOPT, ["delete", 0, 1], [this.#contents(), 0, 1], drop(1)) &&
      this.values[2] === 0
    ) {
      throw new LoadError(
        `${
          form.type.slice(2)
        } does not own its object, and becomes null when that dies: name it with --observer, or as ownbench::Observer`,
      );
    }
    return false;
  }

  watchCopy(): Copying {
    if (!this.has(COPY)) return "none";
    const copy: Step = [COPY, 2, 1];
    const assign: Step[] = [["adopt", 2, 2], ["copy assignment", 0, 2, 1]];
    if ([[copy], assign].some((steps) => this.runs(ADOPT, ...steps) && this.#alive(1) > 1)) {
      return "deep";
    }
    const read = this.has("const operator->") ? "const operator->" : "operator->";
    const writes = [...offeredRows(this.build)].filter(([, { effect }]) =>
      effect === effects.write
    );
    // A shared pointer may have a member that makes a private copy on request. That does not make the pointer a value.
    const usual = writes.filter(([, { offer }]) => !offer.guessed);
    for (const [write] of usual.length > 0 ? usual : writes) {
      const ran = this.runs(ADOPT, copy, [write, 0, 2, 2], [read, 0, 1], [read, 0, 2]);
      if (ran && this.values[3] === 1 && this.values[4] === 2) return "on write";
    }
    if (this.has("use_count()") || this.has("lock()")) return "shares";
    const isEmptied = this.runs(ADOPT, copy, [this.#contents(), 0, 1])
      ? this.values[2] === 0
      : this.wasRefused(3);
    return isEmptied && this.runs(ADOPT, copy, [read, 0, 2]) && this.values[2] === 1
      ? "hands over"
      : "shares";
  }

  /** Withdraws the ways to an empty pointer that the class refuses, or answers with a new object. */
  findEmptyState(): void {
    const hasReset = this.has("reset()") || this.has("Reset()");
    for (const [name, row] of offeredRows(this.build)) {
      const { effect, makes, operands, offer: { takesNull } } = row;
      const empties = effect === effects.empty && (makes ?? operands[0]!.type) === "Ptr";
      if (!empties || !(makes || takesNull || /^reset\(\)$/i.test(name))) continue;
      const steps: Step[] = makes ? [[name, 1]] : [ADOPT, [name, 0, 1]];
      const isRefused = this.runs(...steps)
        ? this.#alive(0) > 0 && this.#alive(1) === 0
        // With no other way to be empty, a null pointer may simply break a precondition.
        : takesNull && (this.wasRefused(steps.length) || (name === EMPTY && !hasReset));
      if (isRefused) this.withdraw(name);
    }
    const isNeeded = this.has("lock()") || this.build.copying === "observes";
    if (isNeeded && !this.has("contents") && this.has("raw contents")) {
      this.build.rows.contents = this.build.rows["raw contents"]!;
    }
  }

  /** Keeps the statements on raw pointers only if the count is in the object. */
  findCount(): void {
    const outlives = (...steps: Step[]): boolean =>
      this.runs(ADOPT, ...steps) && this.#alive(1) === 1;
    const second: Step[] = [[SHARES, 2, 1], drop(1)];
    if (!(outlives(...second) && this.#frees(ADOPT, ...second, drop(2)))) this.withdraw(SHARES);
    for (const [index, add] of ADDS_SHARE.entries()) {
      const back = TAKES_SHARE_BACK[index + 1]!;
      const added: Step[] = [[add, 0, 1], drop(1)];
      if (!(outlives(...added) && this.#frees(ADOPT, ...added, [back, 0, 1]))) this.withdraw(back);
    }
  }

  keepWhatApplies(): void {
    const { build } = this;
    const { rows, copying } = build;
    const semantics = semanticsOf(copying);
    for (const [name, row] of offeredRows(build)) {
      const isAccessor = !row.offer.guessed || (semantics === "value" &&
        this.#frees(ADOPT, [name, 0, 1, 2], ["operator->", 0, 1], drop(1)) &&
        this.values[2] === 2 && this.#alive(2) === 0);
      if (!isAccessor || !isFor(row, semantics)) this.withdraw(name);
    }
    for (const name of ["adopt a counted object", "raw contents"]) delete rows[name];
    if (copying === "on write") this.withdraw("release() of a value");
    if (
      copying === "shares" && offeredRows(build).get("over-aligned object")?.offer.needs?.length
    ) {
      delete rows["over-aligned object"];
    }
    // A read through a plain reference may make a private copy, and so hide a write that fails to.
    for (const name of semantics === "value" ? ["operator*", "get()", "Get()", "data()"] : []) {
      delete rows[name];
    }
    for (const [name, { offer: { constOf }, effect, makes }] of offeredRows(build)) {
      const copies = effect === effects.assign || effect === effects.copy && makes === "Ptr";
      if (constOf && semantics === "value") {
        rows[constOf] = rows[name]!;
        delete rows[name];
      }
      if (copies && copying === "hands over") {
        rows[`${name} that hands over`] = { ...rows[name]!, handsOver: true };
        delete rows[name];
      }
    }
    if (copying === "hands over") this.withdraw(COPY);
  }
}

/** Throws {@linkcode LoadError} if the class is of another kind than it was named as. */
export function probe(built: DriverBuild, timeScale: number): Probed {
  const build = structuredClone(built);
  using driver = new Driver(build, timeScale);
  const prober = new Prober(build, driver);
  const works = formOf(build).probe(prober);
  prober.keepWhatApplies();
  return { build, works };
}

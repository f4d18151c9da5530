/** Checks each specified call against the model: which objects it destroys, how, and what it gives. */
import {
  isRead,
  moves,
  type Operation,
  overwrites,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import { CONTENTS } from "../api/pointers/define.ts";
import { TAKES_SHARE_BACK } from "../api/pointers/intrusive.ts";
import type { Event } from "../driver/driver.ts";
import { type Call, type Fault, Stop, type TracedCall } from "../program/program.ts";
import { allows, apply, mayThrow, ModelCall, modelFor, rightValues } from "./effects.ts";
import type { Leaks } from "./leaks.ts";
import type { Model } from "./model.ts";
import type { Answer, Oracle, Watched } from "./oracle.ts";

export interface OwnershipOptions {
  /** When to read the variables in every way that the pointer offers. The default is after each call. */
  observes?: "at the end" | "never";
  /** Allows a call that destroys the very pointer that it is changing. */
  selfDestroying?: boolean;
  /** For an observer, deletes the objects before the variables end. */
  objectsFirst?: boolean;
}

export class Ownership implements Oracle {
  model: Model;
  /** The model as it was before each call that is under way, innermost last. */
  readonly #earlier: Model[] = [];
  #hasCreated = false;
  /** The objects that the running call has destroyed, and that have not been judged yet. */
  #destroyed: [object: number, deleter: number][] = [];
  /** The last operation that changed something. */
  #doing = "";
  #readers: Operation[] | undefined;

  constructor(
    readonly program: Watched,
    readonly leaks: Leaks,
    readonly options: OwnershipOptions,
  ) {
    this.model = modelFor(program.driver.build);
  }

  /** The object that a variable points to. */
  objectOf(variable: number | undefined): number | undefined {
    return variable && this.model.contentsOf(variable).object || undefined;
  }

  #follows({ operands }: Call, { effect }: Operation, model = this.model): boolean {
    return !!effect && (effect !== "end" || model.variables.has(operands[0]!));
  }

  allows(call: Call, operation: Operation): Answer {
    const { model } = this;
    if (!this.#follows(call, operation)) {
      // The model could not say what such a call leaves in one of its variables.
      const isModelled = (index: number): boolean => model.variables.has(call.operands[index]!);
      return variablesTakenBy(operation).some(isModelled) ? "no" : "yes";
    }
    return allows(model, call, operation) && !this.#destroysItsOperand(call, operation)
      ? "yes"
      : "no";
  }

  #destroysItsOperand(call: Call, operation: Operation): boolean {
    const holderOf = (index: number): number | undefined =>
      this.model.variables.get(call.operands[index]!)!.inside;
    const changesFirst = overwrites(operation) || moves(operation) && typeMadeBy(operation);
    const target = changesFirst && !this.options.selfDestroying && holderOf(0);
    // In `a = std::move(a->next)`, `std::unique_ptr` itself reads the deleter of `next` after freeing it.
    const source = this.model.traits.hasDeleter && operation.effect === "assign" &&
      moves(operation) && holderOf(1);
    if (!target && !source) return false;
    const after = this.model.clone();
    apply(after, call, operation);
    return [target, source].some((holder) => holder && after.dying().has(holder));
  }

  before(call: TracedCall, operation: Operation): void {
    this.#earlier.push(this.model);
    if (!this.#follows(call, operation)) return;
    this.#annotate(call, operation);
    if (isRead(operation)) return;
    // A call that changes nothing may still copy a value on the way.
    if (!call.during && operation.effect !== "none") this.#doing = call.name;
    this.model = this.model.clone();
    apply(this.model, call, operation);
  }

  hear(event: Event, object: number, deleter: number, body?: () => void): void {
    if (event === "created") this.#hasCreated = true;
    else if (event === "called") body?.();
    else if (!body) this.#destroyed.push([object, deleter]);
    else {
      this.#judgeDestroyed();
      this.#checkEnd(object, deleter);
      body();
      this.model.destroy(object);
    }
  }

  after(call: TracedCall, operation: Operation): void {
    const before = this.#earlier.pop()!;
    if (!this.#follows(call, operation, before)) return;
    if (call.threw) this.#undo(new ModelCall(before, call, operation), call.threw);
    else if (operation.effect === "write" && this.#destroyed.length > 0) {
      this.#checkOtherCopy(before, call);
    }
    this.#judgeDestroyed();
    if (!call.threw) this.#checkValue(call);
    if (!call.during) this.#checkNoneIsLost();
    if (call.threw || this.options.observes || isRead(operation)) return;
    const changed = [...variablesTakenBy(operation).map((at) => call.operands[at]), call.result];
    for (const each of new Set(changed)) this.observe(each);
  }

  /** Reads a variable in every way that the pointer offers. */
  observe(variable: number | undefined): void {
    const { type, holds } = this.model.variables.get(variable!) ?? {};
    if (type === undefined) return;
    if (holds!.length > 1) this.program.call(CONTENTS, [variable]);
    this.#readers ??= Object.values(this.program.driver.build.operations).filter((each) =>
      each.effect && isRead(each) && !each.onlyFor && each.name !== CONTENTS &&
      each.parameters.length === 1
    );
    // Most calls are these, so they go in one batch.
    const reads = this.#readers.flatMap((reader) => {
      const call = { name: reader.name, operands: [variable!] };
      return allows(this.model, call, reader) ? this.#annotate(call, reader) : [];
    });
    const values = this.program.read(reads, true);
    this.#judgeDestroyed();
    reads.forEach((call, index) => this.#checkValue(Object.assign(call, { value: values[index] })));
  }

  /** Looks at every variable, and then gives up every share and every object that the program has. */
  wrapUp(): void {
    const { program } = this;
    const deleteAll = (): void => {
      for (const object of this.model.objects.keys()) program.call("delete", [object]);
    };
    if (this.options.objectsFirst) deleteAll();
    if (this.options.observes !== "never") {
      for (const variable of this.model.variables.keys()) this.observe(variable);
    }
    const takeBack = TAKES_SHARE_BACK.find((name) => name in program.driver.build.operations)!;
    const owns = this.model.traits.semantics !== "observer";
    for (const [object, { loose, detached }] of owns ? this.model.objects : []) {
      if (loose) program.call("adopt existing", [object]);
      for (let left = detached; left > 0; left--) program.call(takeBack, [object]);
    }
    for (const [variable, { inside }] of this.model.variables) if (!inside) program.end(variable);
    deleteAll();
    // Objects in a cycle are the program's leak, and not the pointer's.
    if (this.model.objects.values().some(({ destroyed, isHidden }) => !destroyed && !isHidden)) {
      this.leaks.excuseAll();
    }
  }

  #fail(fault: Fault): never {
    throw new Stop({ fault: { after: this.#doing, ...fault } });
  }

  /** Adds what a printed program needs: the right values, and the way to each variable that is a member. */
  #annotate(call: TracedCall, operation: Operation): TracedCall {
    const { variables } = this.model;
    const holders = [call.inside, ...call.operands.map((each) => variables.get(each)?.inside)];
    const paths = holders.flatMap((holder) => {
      const path = holder && [...call.operands, ...variables.keys()].find((number) => {
        const { type, holds, inside } = variables.get(number) ?? {};
        return type === "Ptr" && !inside && holds!.length === 1 && holds![0]?.object === holder;
      });
      return path ? [[holder, path]] : [];
    });
    call.paths = Object.fromEntries(paths);
    call.expected = rightValues(this.model, call, operation);
    return call;
  }

  /** Takes back the effect of a call that threw, if it was allowed to throw. */
  #undo(call: ModelCall, { message, isInjected }: NonNullable<TracedCall["threw"]>): void {
    const { model, operation, variables } = call;
    if (!isInjected && !mayThrow(call)) {
      const expected = `${operation.name} to return`;
      this.#fail({ kind: "crash", expected, happened: message, symptom: message });
    }
    this.model = model;
    if (this.#hasCreated) call.create();
    // The standard leaves the target as it was, but an empty one is safe too.
    const changed = moves(operation)
      ? variables
      : variables.slice(0, typeMadeBy(operation) ? 0 : 1);
    for (const variable of changed.filter(({ holds }) => holds[0]!.object)) {
      variable.holds = [...variable.holds, { object: 0, owned: 0 }];
    }
  }

  /** A write has left no object with the old number. If there was another copy, the write changed that copy too. */
  #checkOtherCopy(before: Model, { operands: [writer] }: Call): void {
    const { object } = before.contentsOf(writer!);
    const other = before.variables.entries().find(([variable, { type, holds }]) =>
      variable !== writer && type === "Ptr" && holds.every((held) => held.object === object)
    );
    if (!other || other[1].inside) return;
    const read = { name: "operator->", operands: [other[0]], expected: [object] };
    if (this.program.read([read], true)[0] === object) return;
    this.#fail({
      kind: "shared-write",
      expected: "a write through one copy to leave the others as they were",
      happened: `${this.#doing} changed another`,
    });
  }

  #judgeDestroyed(): void {
    this.#hasCreated = false;
    for (const [object, deleter] of this.#destroyed.splice(0)) {
      this.#checkEnd(object, deleter);
      this.model.destroy(object);
    }
  }

  /** Checks that `object` may be destroyed now, and by the deleter that `ran`. */
  #checkEnd(object: number, ran: number): void {
    const known = this.model.objects.get(object);
    const check = { object, counter: "destroyed", value: known?.destroyed ?? 0 } as const;
    if (!known) {
      const wasAskedFor = this.program.trace.some(({ name, operands }) =>
        this.program.driver.build.operations[name]!.creates && operands.at(-1) === object
      );
      this.#fail({
        kind: "wrong-free",
        expected: "only objects that exist to be destroyed",
        happened: `${this.#doing} destroyed something else`,
        check: wasAskedFor ? check : undefined,
      });
    }
    if (known.destroyed >= known.times) {
      this.#fail({
        kind: "second-dispose",
        expected: "an object to be destroyed once",
        happened: `${this.#doing} destroyed it again`,
        check,
      });
    }
    if (known.loose || this.model.ownersOf(object).least > 0) {
      this.#fail({
        kind: "early-dispose",
        expected: "an object to live while it has an owner",
        happened: `${this.#doing} destroyed it`,
        check,
      });
    }
    if ((known.deleter ?? ran) !== ran) {
      this.#fail({
        kind: "wrong-deleter",
        expected: "an object to be freed by the deleter that it was given, and by no other",
        happened: `${this.#doing} did otherwise`,
        check: { object, counter: "deleterOf", value: known.deleter! },
      });
    }
  }

  #checkNoneIsLost(): void {
    for (const [object, { destroyed, times, loose, isHidden }] of this.model.objects) {
      if (isHidden || destroyed === times || loose || this.model.ownersOf(object).most > 0) {
        continue;
      }
      this.#fail({
        kind: "leak",
        expected: "an object to be destroyed once it has no owner",
        happened: `after ${this.#doing} it was not`,
        check: { object, counter: "destroyed", value: times },
      });
    }
  }

  #checkValue({ name, operands, expected, value }: TracedCall): void {
    if (expected && !expected.includes(value!)) {
      const isObject = this.program.driver.build.operations[name]!.reads === "object";
      const say = (each: number): string =>
        !isObject ? String(each) : each === 0 ? "null" : `object ${each}`;
      const what = name === CONTENTS ? "the pointer to hold" : `${name} to give`;
      this.#fail({
        kind: "wrong-result",
        expected: `${what} ${expected.map(say).join(" or ")} after ${this.#doing}`,
        happened: `it was ${say(value!)}`,
        symptom: name,
      });
    }
    const variable = name === CONTENTS && this.model.variables.get(operands[0]!);
    if (variable) variable.holds = variable.holds.filter(({ object }) => object === value);
  }
}

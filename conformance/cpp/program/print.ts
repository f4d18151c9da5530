/** Writes the calls of a program as the lines of a C++ function. */
import { BLOCK, READERS } from "../api/members/common.ts";
import {
  CHECKED,
  isVariable,
  type Operation,
  typeMadeBy,
  withArguments,
} from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import { FIELDS } from "../source/pointer_preamble.ts";
import { indented, mainFor, type StandAlone, standAlone } from "../source/stand_alone.ts";
import {
  CALLBACK,
  type Execution,
  type FinalCheck,
  stepOf,
  throwsOnPurpose,
  type TracedCall,
} from "./program.ts";

/** A text as a C++ literal. Each of its characters is one byte. */
export const literalOf = (text: string): string =>
  `"${
    text.replace(/[^ -~]|["\\]|\?(?=\?)/g, (each) =>
      each === "\n"
        ? "\\n"
        : /[ -~]/.test(each)
        ? `\\${each}`
        : `\\${each.charCodeAt(0).toString(8).padStart(3, "0")}`)
  }"`;

/** Equal lines in a row become a loop. */
function withLoops(lines: readonly string[]): string[] {
  const runs: [line: string, times: number][] = [];
  for (const line of lines) {
    if (runs.at(-1)?.[0] === line) runs.at(-1)![1]++;
    else runs.push([line, 1]);
  }
  return runs.flatMap(([line, times]) =>
    times > 2 ? `for (int i = 0; i < ${times}; i++) { ${line} }` : Array(times).fill(line)
  );
}

/** A variable is on the stack, unless the program ends it early, or makes it in a destructor or a thread. */
export class Printer {
  readonly #names = new Map<number, string>();
  readonly #made = new Map<number, TracedCall>();
  readonly #onHeap = new Set<number>();

  constructor(
    readonly operations: Readonly<Record<string, Operation>>,
    readonly trace: readonly TracedCall[],
    allOnHeap: boolean,
    readonly texts: readonly string[] = [],
  ) {
    const used = new Set(
      trace.flatMap(({ name, operands }) =>
        operands.filter((_, at) => isVariable(operations[name]!.parameters[at]!))
      ),
    );
    for (const call of trace.filter(({ result, threw }) => result && !threw)) {
      const { member, result } = this.#operationOf(call);
      if (result!.refers && !used.has(call.result!)) continue;
      const prefix = !member
        ? result!.type === "Weak" ? "w" : "p"
        : result!.child
        ? "child"
        : { [CHECKED]: "a", [BLOCK]: "block" }[result!.type!] ?? "arg";
      this.#names.set(call.result!, `${prefix}${this.#names.size + 1}`);
      this.#made.set(call.result!, call);
      if (allOnHeap || call.during || call.thread) this.#onHeap.add(call.result!);
    }
    for (const variable of this.#endedEarly()) this.#onHeap.add(variable);
    for (const variable of this.#made.keys()) {
      if (this.#needsNoEnd(variable)) this.#onHeap.delete(variable);
    }
  }

  /** Whether it makes no difference when the variable ends. */
  #needsNoEnd(variable: number): boolean {
    const made = this.#made.get(variable)!;
    const { refers, child } = this.#operationOf(made).result!;
    return !!refers || !!child && !child.isScoped && !made.during;
  }

  #operationOf({ name }: TracedCall): Operation {
    return this.operations[name]!;
  }

  /** The variables that the end of the function would not end just as the program does. */
  #endedEarly(): number[] {
    const isEnd = (call: TracedCall): boolean => this.#operationOf(call).effect === "end";
    const isBlock = (variable: number): boolean =>
      typeMadeBy(this.#operationOf(this.#made.get(variable)!)) === BLOCK ||
      this.#needsNoEnd(variable);
    const endedBy = (calls: readonly TracedCall[]): number[] =>
      calls.filter(isEnd).map(({ operands }) => operands[0]!).filter((each) => !isBlock(each));
    const shown = this.trace.filter((call) =>
      isEnd(call) || this.#operationOf(call).onlyFor !== "oracles"
    );
    const split = shown.findLastIndex((call) => !isEnd(call)) + 1;
    const [early, last] = [endedBy(shown.slice(0, split)), endedBy(shown.slice(split))];
    const left = [...this.#made.keys()].filter((each) => !early.includes(each) && !isBlock(each))
      .reverse();
    // A pointer may be linked to others, and only on the heap is a use after its end sure to be seen.
    const isScoped = last.every((each, index) =>
      left[index] === each && this.#operationOf(this.#made.get(each)!).member
    );
    return isScoped ? early : [...early, ...last];
  }

  /** The declarations of the variables that a destructor or a thread makes. */
  hoisted(): string[] {
    return [...this.#made].filter(([, { during, thread, inside }]) => (during || thread) && !inside)
      .map(([variable, call]) =>
        `${typeMadeBy(this.#operationOf(call))}* ${this.#names.get(variable)} = nullptr;`
      );
  }

  lines(): string[] {
    const lines = this.hoisted();
    let waiting: TracedCall[] = [];
    for (const call of this.trace) {
      if (call.during) {
        waiting.push(call);
        continue;
      }
      for (const [object, body] of Map.groupBy(waiting, ({ during }) => during)) {
        lines.push(
          `${object === CALLBACK ? "testing::onCallback" : `onDestroy[${object}]`} = [&] {`,
          ...indented(body.map((each) => this.line(each))),
          "};",
        );
      }
      waiting = [];
      lines.push(this.line(call));
    }
    return withLoops(lines.filter(Boolean));
  }

  line(call: TracedCall): string {
    const { fails, threw, result, repeats } = call;
    // A call that did not reach its failing point may do so when the program is repeated.
    const mayThrow = !!threw || throwsOnPurpose(call) && (!result || call === this.trace.at(-1));
    const once = this.#action(call, mayThrow);
    const action = repeats ? `for (int i = 0; i < ${repeats}; i++) ${once}` : once;
    const line = mayThrow ? `try { ${action} } catch (...) {}` : action;
    if (fails?.what === "malloc") return `mallocsLeft = ${fails.nth}; ${line} mallocsLeft = 0;`;
    // A variable on the heap takes an allocation of its own, so the wrong one would fail.
    if (!fails || result && !mayThrow) return line;
    if (fails.what === "close") return `closeFails = true; ${line} closeFails = false;`;
    const counter = fails.what === "allocation"
      ? "allocationsLeft"
      : `${this.#operationOf(call).member ? "testing::" : ""}constructionsLeft`;
    return `${counter} = ${fails.nth}; ${line} ${counter} = 0;`;
  }

  /** The lines that assert what must be true at the end. */
  assertions(check: FinalCheck): string[] {
    if ("counter" in check) return [`assert(${check.counter}[${check.object}] == ${check.value});`];
    const object = this.#value(check.variable, undefined, true);
    if ("equals" in check) {
      return [`assert(${object} == ${this.#value(check.equals, undefined, true)});`];
    }
    const read = (name: string): string =>
      withArguments(this.operations[name]!.code, (index) => index === 0 ? object : "i");
    const { elements, elements: { length } } = check;
    return [
      `const int expected[] = {${[...elements, 0].join(", ")}};`,
      `assert(${read(READERS.size)} == ${length});`,
      `for (int i = 0; i < ${length}; i++) assert(${read(READERS.element)} == expected[i]);`,
    ];
  }

  /** The field of a `Node` that holds the variable which `made` makes. */
  #field(made: TracedCall, user: TracedCall | undefined): string {
    const path = user?.paths?.[made.inside!];
    const holder = path ? this.#value(path, user, true) : `nodes[${made.inside}]`;
    return `${holder}->${FIELDS[typeMadeBy(this.#operationOf(made))!]}`;
  }

  #value(variable: number, user: TracedCall | undefined, isAccessed: boolean): string {
    const made = this.#made.get(variable)!;
    const { holder, refers } = this.#operationOf(made).result!;
    const stars = Number(!!made.inside || this.#onHeap.has(variable)) +
      Number(!!holder || refers === "pointer");
    const value = "*".repeat(stars) +
      (made.inside ? this.#field(made, user) : this.#names.get(variable));
    return stars > 0 && isAccessed ? `(${value})` : value;
  }

  #expression(call: TracedCall): string {
    const { code, parameters } = this.#operationOf(call);
    const spell = (index: number, isAccessed: boolean): string => {
      const [parameter, operand] = [parameters[index]!, call.operands[index]!];
      if (isVariable(parameter)) return this.#value(operand, call, isAccessed);
      if (parameter.role === "object") return `nodes[${operand}]`;
      if (parameter.role === "text") return literalOf(this.texts[operand]!);
      if (parameter.choices) return withArguments(parameter.choices[operand]!, spell);
      return call.repeats && stepOf(parameter) ? `${operand} + i` : `${operand}`;
    };
    // The address of what a raw pointer points to is that pointer.
    return withArguments(code, spell).replace(
      /"(?:\\.|[^"\\])*"|(?<=\.)template |&\*(\w+)(?=[,)])/g,
      (found, name) => found[0] === '"' || name && !this.#isPointer(name) ? found : name ?? "",
    );
  }

  #isPointer(name: string): boolean {
    const [variable] = [...this.#names].find(([, each]) => each === name) ?? [];
    return !!variable && !this.#operationOf(this.#made.get(variable)!).result!.holder;
  }

  #action(call: TracedCall, mayThrow: boolean): string {
    const { operands: [first], expected, value, times } = call;
    const { effect, result, reads } = this.#operationOf(call);
    if (effect === "end") {
      const [made, name] = [this.#made.get(first!)!, this.#names.get(first!)];
      if (times) return `for (auto* each : ${name}) delete each;`;
      if (made.inside) return `${this.#field(made, call)}.reset();`;
      return this.#onHeap.has(first!) ? `delete ${name};` : "";
    }
    const code = this.#expression(call);
    if (result?.refers) {
      const name = this.#names.get(call.result!);
      return `${name ? `auto${result.refers === "pointer" ? "*" : "&"} ${name} = ` : ""}${code};`;
    }
    if (result?.type) return this.#declaration(call, result.holder ?? result.type, code, mayThrow);
    // The later lines assume that this one gave that value. A pointer may rightly give another.
    if (expected && expected.length > 1 && expected.includes(value!)) {
      return `if ((${code}) != ${value}) return;`;
    }
    if (expected) return `assert(${expected.map((each) => `(${code}) == ${each}`).join(" || ")});`;
    // A compiler leaves out a read whose value is not used.
    if (reads === "object") return `assert((${code}) >= 0);`;
    return reads === undefined ? code && `${code};` : `(void)(${code});`;
  }

  #declaration(call: TracedCall, type: string, code: string, mayThrow: boolean): string {
    const { result, inside, during, thread, times } = call;
    const [name = "made", onHeap] = [this.#names.get(result!), `new ${type}(${code})`];
    // With one pair of parentheses, `Ptr p(make())` could declare a function.
    const onStack = `${type} ${name}${
      code === "" ? "{}" : /^[\w:<>]+\(\)$/.test(code) ? `((${code}))` : `(${code})`
    };`;
    if (times) {
      return `std::vector<${type}*> ${name}(${times}); for (auto& each : ${name}) each = ${onHeap};`;
    }
    if (mayThrow) return onStack;
    if (inside) return `${this.#field(call, call)}.reset(${onHeap});`;
    if (during || thread) return `${name} = ${onHeap};`;
    return this.#onHeap.has(result!) ? `auto* ${name} = ${onHeap};` : onStack;
  }
}

/** The program that makes the calls of an execution, and then the check that failed. */
export function printProgram(
  build: DriverBuild,
  { trace, fault, diagnosis }: Execution,
): StandAlone {
  // AddressSanitizer fills new heap blocks, so a member that was never set fails there for certain.
  const allOnHeap = !!diagnosis?.mayBeUnset && fault?.kind === "crash";
  const printer = new Printer(build.operations, trace, allOnHeap, build.texts);
  const lines = [...printer.lines(), ...fault?.check ? printer.assertions(fault.check) : []];
  return standAlone(build, trace, lines, mainFor(fault?.repetition), { cause: diagnosis?.cause });
}

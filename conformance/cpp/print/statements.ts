/** Writes statements as the lines of a C++ function. */
import * as effects from "../statements/effects.ts";
import {
  CLOSE_FAILS,
  object,
  type Statement,
  type StatementType,
} from "../statements/statement.ts";

export const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** `line`, with one of its allocations, constructions or closes made to fail. */
export function failing(line: string, failAt: number | undefined, scope: string = ""): string {
  if (!failAt) return line;
  if (failAt === CLOSE_FAILS) return `closeFails = true; ${line} closeFails = false;`;
  const counter = failAt > 0 ? "allocationsLeft" : `${scope}constructionsLeft`;
  return `${counter} = ${Math.abs(failAt)}; ${line} ${counter} = 0;`;
}

/** The field of a `Node` that holds a variable of each type. */
export const MEMBERS: Record<string, string> = {
  Ptr: "next",
  DerivedPtr: "nextDerived",
  Weak: "nextWeak",
};

/** Prints statements. A variable is on the stack unless the program ends it, or makes it in a destructor or a thread. */
export class Printer {
  readonly #names = new Map<number, string>();
  readonly #made = new Map<number, Statement>();
  readonly #onHeap = new Set<number>();

  constructor(
    readonly rowOf: (name: string) => StatementType,
    readonly statements: Statement[],
    allOnHeap: boolean,
  ) {
    for (const statement of statements) {
      const { name, out, during, thread, operands, failAt, threw } = statement;
      if (rowOf(name).effect === effects.end) this.#onHeap.add(operands[0]!);
      if (out === undefined) continue;
      this.#names.set(out, `${rowOf(name).makes === "Weak" ? "w" : "p"}${this.#names.size + 1}`);
      this.#made.set(out, statement);
      if (allOnHeap || during || thread || failAt || threw) this.#onHeap.add(out);
    }
  }

  /** The declarations of the variables that a destructor or a thread makes. */
  hoisted(): string[] {
    return [...this.#made].filter(([, { during, thread, inside }]) => (during || thread) && !inside)
      .map(([out, { name }]) => `${this.rowOf(name).makes}* ${this.#names.get(out)} = nullptr;`);
  }

  lines(): string[] {
    const lines = this.hoisted();
    let waiting: Statement[] = [];
    for (const statement of this.statements) {
      if (statement.during) {
        waiting.push(statement);
        continue;
      }
      for (const [object, body] of Map.groupBy(waiting, ({ during }) => during)) {
        lines.push(
          `onDestroy[${object}] = [&] {`,
          ...indented(body.map((each) => this.line(each))),
          "};",
        );
      }
      waiting = [];
      lines.push(this.line(statement));
    }
    return lines;
  }

  #member(variable: number, statement: Statement): string {
    const { inside, name } = this.#made.get(variable)!;
    const path = statement.paths?.[inside!];
    const holder = path ? this.#value(path, statement) : `nodes[${inside}]`;
    return `${holder.startsWith("*") ? `(${holder})` : holder}->${
      MEMBERS[this.rowOf(name).makes!]
    }`;
  }

  #value(variable: number, statement: Statement): string {
    const { inside } = this.#made.get(variable)!;
    if (inside) return `*${this.#member(variable, statement)}`;
    return `${this.#onHeap.has(variable) ? "*" : ""}${this.#names.get(variable)}`;
  }

  #expression(statement: Statement): string {
    const row = this.rowOf(statement.name);
    const operands = row.operands;
    return row.code.replace(/\$(\w)(\.|->|\[)?/g, (_, letter, access = "") => {
      const index = operands.findIndex((operand) => operand.placeholder === letter);
      const [type, number] = [operands[index]!.type, statement.operands[index]!];
      if (type === "number" || type === "object") {
        return type === "number" ? String(number) : `nodes[${number}]${access}`;
      }
      const value = this.#value(number, statement);
      return access && value.startsWith("*") ? `(${value})${access}` : value + access;
    });
  }

  #action(statement: Statement): string {
    const { name, out, inside, during, thread, operands: [first], expected, times, failAt, threw } =
      statement;
    const { makes, effect } = this.rowOf(name);
    if (effect === effects.end) {
      const [holder, own] = [this.#made.get(first!)!.inside, this.#names.get(first!)];
      if (times) return `for (auto* each : ${own}) delete each;`;
      return holder ? `${this.#member(first!, statement)}.reset();` : `delete ${own};`;
    }
    const code = this.#expression(statement);
    // The later lines assume that this one gave that value. A pointer may rightly give another.
    if (statement.chose !== undefined) return `if ((${code}) != ${statement.chose}) return;`;
    if (!makes) {
      return expected
        ? `assert(${expected.map((value) => `(${code}) == ${value}`).join(" || ")});`
        // A compiler leaves out a read whose value is not used.
        : this.rowOf(name).expected === object
        ? `assert((${code}) >= 0);`
        : `(void)(${code});`;
    }
    const [own, onHeap] = [this.#names.get(out!), `new ${makes}(${code})`];
    // With one pair of parentheses, `Ptr p(Node(1))` or `Ptr p(make())` could declare a function.
    const onStack = code === ""
      ? `${makes} ${own};`
      : `${makes} ${own}(${/^[\w:<>]+\(\)$/.test(code) ? `(${code})` : code});`;
    if (times) {
      return `std::vector<${makes}*> ${own}(${times}); for (auto& each : ${own}) each = ${onHeap};`;
    }
    if (inside) return `${this.#member(out!, statement)}.reset(${onHeap});`;
    // Here the variable itself must take no allocation, or the wrong one would fail.
    if (failAt && threw) return onStack;
    if (during || thread) return `${own} = ${onHeap};`;
    if (this.#onHeap.has(out!)) return `${makes}* ${own} = ${onHeap};`;
    return onStack;
  }

  line(statement: Statement): string {
    const { name, failAt, threw } = statement;
    const action = this.#action(statement).replace(
      /^\(void\)\((\S+ = .*|\S+\.\w+\(.*\)|\w+\(.*\))\);$/,
      "$1;",
    );
    if (!threw && !(failAt && statement === this.statements.at(-1))) return action;
    const guarded = `try { ${
      this.#action({ ...statement, threw: true })
    } } catch (const std::exception&) {}`;
    return failAt ? failing(guarded, failAt) : `${guarded}  // ${name} may throw`;
  }
}

/** Writes a failure as a short C++ program that needs nothing of ours. */
import { quoted } from "../../sandbox/shell_words.ts";
import type { Driver, DriverBuild } from "./driver/driver.ts";
import { HELPERS, operandsOf, type StatementType } from "./statements.ts";
import threadsSource from "./threads/threads.cpp" with { type: "text" };
import type { CheckedStatement, Evidence } from "./program.ts";

export interface StandAlone {
  program: string;
  /** The shell command that builds and runs it, once it is saved as repro.cpp. */
  build: string;
}

/** Each standard header, and the text that shows that a program needs it. */
const INCLUDES = {
  algorithm: "std::sort",
  atomic: "std::atomic",
  cassert: "assert(",
  cstddef: "std::size_t",
  functional: "std::function",
  list: "std::list",
  memory: "std::unique_ptr|std::addressof",
  new: "bad_alloc",
  thread: "std::thread",
  utility: "std::move|std::swap|std::hash",
  vector: "std::vector",
};

const FAILING_NEW = `int allocationsLeft;  // the allocation that takes this from 1 to 0 throws
void* operator new(std::size_t size) {
  if (allocationsLeft > 0 && --allocationsLeft == 0) throw std::bad_alloc();
  return operator new(size, std::nothrow);
}`;
const HEAP_BYTES = `extern "C" std::size_t __sanitizer_get_current_allocated_bytes();`;

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** The includes, `body` in a namespace that keeps our names from the header's, and `main`. */
function whole(
  build: DriverBuild,
  kind: keyof DriverBuild["commands"],
  body: string,
  main: string,
  globals: string[] = [],
): StandAlone {
  const text = [...globals, `namespace repro {\n${body}\n}`, main].join("\n\n");
  const includes = Object.entries(INCLUDES).filter(([, signs]) =>
    signs.split("|").some((sign) => text.includes(sign))
  );
  const command = build.commands[kind];
  const undefine = command.some((word) => word.includes("NDEBUG")) ? ["#undef NDEBUG"] : [];
  const head = [
    `#include "${build.header}"`,
    ...undefine,
    ...includes.map(([name]) => `#include <${name}>`),
  ];
  // A short program leaves objects behind, and that is not the fault that it shows.
  const run = `${
    kind === "memory" ? "ASAN_OPTIONS=detect_leaks=0" : "TSAN_OPTIONS=halt_on_error=1"
  } ./repro`;
  return {
    program: `${head.join("\n")}\n\n${text}\n`,
    build: `${command.map(quoted).join(" ")} && ${run}`,
  };
}

function baseOf({ base, names }: DriverBuild): string {
  return base === "none" ? "" : ` : ${names.base}${base === "template" ? "<Node>" : ""}`;
}

/** The types and helpers that `code` uses. */
function declarations(build: DriverBuild, code: string, objects: number): string {
  const helpers = Object.entries(HELPERS).filter(([name]) =>
    new RegExp(`\\b${name}[(<]`).test(code)
  ).map(([, text]) => text);
  const uses = (word: string): boolean =>
    new RegExp(`\\b${word}\\b`).test([code, ...helpers].join());
  const ifUsed = (word: string, line: string): string[] => uses(word) ? [line] : [];
  const atEnd = [
    ...ifUsed("destroyed", "destroyed[id]++;"),
    ...ifUsed("onDestroy", "if (onDestroy[id]) onDestroy[id]();"),
  ];
  const { type, weak } = build.names;
  return [
    "struct Node;",
    `using Ptr = ${type}<Node>;`,
    ...ifUsed("Weak", `using Weak = ${weak}<Node>;`),
    ...ifUsed("nodes", `Node* nodes[${objects}];`),
    ...ifUsed("destroyed", `int destroyed[${objects}];`),
    ...ifUsed("onDestroy", `std::function<void()> onDestroy[${objects}];`),
    `struct Node${baseOf(build)} {`,
    "  int id;",
    ...ifUsed("next", "  std::unique_ptr<Ptr> next;  // a Ptr that ends with this node"),
    `  explicit Node(int id) : id(id) {${uses("nodes") ? " nodes[id] = this; " : ""}}`,
    `  virtual ~Node() {${atEnd.map((line) => ` ${line}`).join("")}${atEnd.length > 0 ? " " : ""}}`,
    "};",
    ...uses("Derived|DerivedPtr")
      ? [
        "struct Padding { virtual ~Padding() {} long words[3] = {}; };",
        "struct Derived : Padding, Node { explicit Derived(int id) : Node(id) {} };",
      ]
      : [],
    ...ifUsed("DerivedPtr", `using DerivedPtr = ${type}<Derived>;`),
    ...ifUsed(
      "Deleter",
      `int deleted[${objects}];\nstruct Deleter { void operator()(Node* n) const { if (n) deleted[n->id]++, delete n; } };`,
    ),
    ...helpers,
  ].join("\n");
}

/** Prints statements. A variable is on the stack unless the program ends it, or makes it in a destructor. */
class Printer {
  readonly #names = new Map<number, string>();
  readonly #made = new Map<number, CheckedStatement>();
  readonly #onHeap = new Set<number>();

  constructor(
    readonly rowOf: (name: string) => StatementType,
    readonly statements: CheckedStatement[],
    allOnHeap: boolean,
  ) {
    for (const statement of statements) {
      const { name, out, during, operands, failAt, threw } = statement;
      if (rowOf(name).effect === "release") this.#onHeap.add(operands[0]!);
      if (out === undefined) continue;
      this.#names.set(out, `${rowOf(name).makes === "Weak" ? "w" : "p"}${this.#names.size + 1}`);
      this.#made.set(out, statement);
      if (allOnHeap || during || failAt || threw) this.#onHeap.add(out);
    }
  }

  lines(): string[] {
    const hoisted = [...this.#made].filter(([, { during, inside }]) => during && !inside)
      .map(([out, { name }]) => `${this.rowOf(name).makes}* ${this.#names.get(out)} = nullptr;`);
    const lines = [...hoisted];
    let waiting: CheckedStatement[] = [];
    for (const statement of this.statements) {
      if (statement.during) {
        waiting.push(statement);
        continue;
      }
      for (const [object, body] of Map.groupBy(waiting, ({ during }) => during)) {
        lines.push(
          `onDestroy[${object}] = [&] {`,
          ...indented(body.map((each) => this.#line(each))),
          "};",
        );
      }
      waiting = [];
      lines.push(this.#line(statement));
    }
    return lines;
  }

  #member(object: number, statement: CheckedStatement): string {
    const path = statement.paths?.[object];
    const holder = path ? this.#value(path, statement) : `nodes[${object}]`;
    return `${holder.startsWith("*") ? `(${holder})` : holder}->next`;
  }

  #value(variable: number, statement: CheckedStatement): string {
    const { inside } = this.#made.get(variable)!;
    if (inside) return `*${this.#member(inside, statement)}`;
    return `${this.#onHeap.has(variable) ? "*" : ""}${this.#names.get(variable)}`;
  }

  #expression(statement: CheckedStatement): string {
    const row = this.rowOf(statement.name);
    const operands = operandsOf(row);
    return row.code.replace(/\$(\w)(\.|->)?/g, (_, letter, access = "") => {
      const index = operands.findIndex((operand) => operand.letter === letter);
      const [type, number] = [operands[index]!.type, statement.operands[index]!];
      if (type === "number" || type === "object") {
        return type === "number" ? String(number) : `nodes[${number}]`;
      }
      const value = this.#value(number, statement);
      return access && value.startsWith("*") ? `(${value})${access}` : value + access;
    });
  }

  #action(statement: CheckedStatement): string {
    const { name, out, inside, during, operands: [first], expected, times, failAt, threw } =
      statement;
    const { makes, effect } = this.rowOf(name);
    if (effect === "release") {
      const [holder, own] = [this.#made.get(first!)!.inside, this.#names.get(first!)];
      if (times) return `for (auto* each : ${own}) delete each;`;
      return holder ? `${this.#member(holder, statement)}.reset();` : `delete ${own};`;
    }
    const code = this.#expression(statement);
    // What follows depends on that choice, and would be wrong for a pointer that makes another.
    if (statement.chose !== undefined) return `if ((${code}) != ${statement.chose}) return;`;
    if (!makes) {
      return expected
        ? `assert(${expected.map((value) => `(${code}) == ${value}`).join(" || ")});`
        : `(void)(${code});`;
    }
    const [own, onHeap] = [this.#names.get(out!), `new ${makes}(${code})`];
    if (times) {
      return `std::vector<${makes}*> ${own}(${times}); for (auto& each : ${own}) each = ${onHeap};`;
    }
    if (inside) return `${this.#member(inside, statement)}.reset(${onHeap});`;
    // Here the variable itself must take no allocation, or the wrong one would fail.
    if (failAt && threw) return `${makes} ${own}{${code}};`;
    if (during) return `${own} = ${onHeap};`;
    if (this.#onHeap.has(out!)) return `${makes}* ${own} = ${onHeap};`;
    return code === "" ? `${makes} ${own};` : `${makes} ${own}(${code});`;
  }

  #line(statement: CheckedStatement): string {
    const { name, failAt, threw } = statement;
    const action = this.#action(statement).replace(
      /^\(void\)\((\S+ = .*|\S+\.\w+\(.*\)|\w+\(.*\))\);$/,
      "$1;",
    );
    if (!threw && !(failAt && statement === this.statements.at(-1))) return action;
    const guarded = `try { ${
      this.#action({ ...statement, threw: true })
    } } catch (const std::exception&) {}`;
    return failAt
      ? `allocationsLeft = ${failAt}; ${guarded} allocationsLeft = 0;`
      : `${guarded}  // ${name} may throw`;
  }
}

/** The program that runs `statements` and then makes the check that failed. */
export function printProgram(
  build: DriverBuild,
  rowOf: (name: string) => StatementType,
  statements: CheckedStatement[],
  { counter, repeats, allOnHeap = false }: Evidence & { allOnHeap?: boolean },
): StandAlone {
  const lines = new Printer(rowOf, statements, allOnHeap).lines();
  if (counter) {
    lines.push(`assert(${counter.name}[${counter.object}] == ${counter.value});`);
  }
  const run = ["void run() {", ...indented(lines), "}"].join("\n");
  const objects = 1 +
    Math.max(
      0,
      ...statements.flatMap(({ name, operands }) => rowOf(name).creates ? operands.at(-1)! : []),
    );
  const main = !repeats ? "int main() { repro::run(); }" : `int main() {
  for (int i = 0; i < 5000; i++) repro::run();
  std::size_t before = __sanitizer_get_current_allocated_bytes();
  for (int i = 0; i < 20000; i++) repro::run();
  assert(__sanitizer_get_current_allocated_bytes() <= before);
}`;
  const globals = [
    ...run.includes("allocationsLeft") ? [FAILING_NEW] : [],
    ...repeats ? [HEAP_BYTES] : [],
  ];
  return whole(build, "memory", `${declarations(build, run, objects)}\n\n${run}`, main, globals);
}

/** The function `name` of threads.cpp, as a program of its own. */
export function printThreads(driver: Driver, name: string): StandAlone {
  const { build } = driver;
  const part = (mark: string): string =>
    threadsSource.split(`// --- ${mark}\n`)[1]!.split("\n// ---")[0]!;
  const owner = `Ptr* newOwner() { return new Ptr(${
    driver.typeOf("adopt")!.code.replace("$n", "1")
  }); }`;
  const body = [part("common"), owner, part(name)].join("\n\n")
    .replace(" : BaseOf<Node>", baseOf(build)).replaceAll("WeakPointer<", `${build.names.weak}<`)
    .replace(" Pointer<", ` ${build.names.type}<`);
  const main =
    `int main() {\n  for (int i = 0; i < 20000; i++) repro::destroyed = 0, repro::${name}();\n}`;
  return whole(build, "threads", body, main);
}

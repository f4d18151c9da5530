/** What a program needs in front of its calls if the class is a pointer to our objects. */
import { CHECKED } from "../api/operation.ts";
import { type DriverBuild, semanticsOf } from "../driver/build.ts";
import { spelt } from "../forms/form.ts";
import type { Program } from "../program/program.ts";
import { COUNTED, helpersOf } from "./helpers.ts";
import type { Preamble } from "./preamble.ts";
import { hasOneOf, symbolsIn } from "./symbols.ts";
import { block, DELETER, testObjects } from "./test_objects.ts";

/** In a stand-alone program, the field of a `Node` that holds a variable of each type. */
export const FIELDS: Record<string, string> = {
  [CHECKED]: "next",
  DerivedPtr: "nextDerived",
  Weak: "nextWeak",
};

/** The objects whose ends the program can see. */
export const objectsOf = ({ operations }: DriverBuild, program: Program): number[] =>
  program.flatMap(({ name, operands }) => {
    const { creates } = operations[name]!;
    return creates && !creates.isHidden ? operands.at(-1)! : [];
  });

/** The types and helpers of a stand-alone program: only those that its `code` uses. Threads count through `add`. */
function declarations(build: DriverBuild, program: Program, code: string): string[] {
  const { type, weak, base, clones } = build.form;
  const helpers = helpersOf(code);
  const objects = 1 + Math.max(0, ...objectsOf(build, program));
  const threaded = program.some(({ thread }) => thread);
  const symbols = symbolsIn(code, type, ...helpers);
  const uses = (names: string): boolean => hasOneOf(symbols, names);
  const ifUsed = (words: string, ...lines: string[]): string[] => uses(words) ? lines : [];
  const isValue = semanticsOf(build.copying) === "value";
  // A pointer that is made from a T copies that T too.
  const isCopied = isValue ||
    program.some(({ name }) => build.operations[name]!.creates?.byFactory === "copy");
  const add = (count: string, more: number): string =>
    threaded ? `add(${count}, ${more})` : `${more > 0 ? "++" : "--"}${count}`;
  const mayThrow = ifUsed(
    "constructionsLeft",
    "if (constructionsLeft > 0 && --constructionsLeft == 0) throw std::exception();",
  );
  const join = [
    ...ifUsed("nodes", "nodes[id] = this;"),
    ...isCopied ? [`${add("copies[id]", 1)};`] : [],
  ];
  const leave = (id: string): string[] => [
    ...ifUsed("destroyed", `${add(`destroyed[${id}]`, 1)};`),
    ...ifUsed("onDestroy", `if (onDestroy[${id}]) onDestroy[${id}]();`),
  ];
  const fields = Object.entries(FIELDS).filter(([, field]) => uses(field));
  const copying = [
    `Node(const Node& other) : ${
      base && isValue ? `${spelt(base, "Node")}(other), ` : ""
    }id(other.id) ${block([...mayThrow, ...join])}`,
    `Node& operator=(const Node& other) ${block([...mayThrow, "return *renumber(other.id);"])}`,
    `void leave(int old) ${
      block([
        `if (${add("copies[old]", -1)} > 0) return;`,
        ...leave("old"),
        ...fields.map(([, field]) => `${field}.reset();`),
      ])
    }`,
    `Node* renumber(int to) ${
      block(["int old = id; id = to;", ...join, "leave(old);", "return this;"])
    }`,
  ];
  return [
    ...base === "Counted" ? [COUNTED] : [],
    `struct Node;${uses("Derived DerivedPtr") ? " struct Derived;" : ""}`,
    ...ifUsed(
      "Deleter deleterOf",
      `int deleterOf[${objects}];  // the state of the deleter that freed each object`,
      DELETER,
    ),
    `using Ptr = ${spelt(type, "Node")};`,
    ...ifUsed("Weak", `using Weak = ${spelt(weak ?? "", "Node")};`),
    ...ifUsed("DerivedPtr", `using DerivedPtr = ${spelt(type, "Derived")};`),
    ...symbolsIn(code).has("Pointer") ? [`template <class T> using Pointer = ${type};`] : [],
    ...ifUsed("WeakPointer", `template <class T> using WeakPointer = ${weak};`),
    ...ifUsed("nodes", `Node* nodes[${objects}];`),
    ...isCopied
      ? [`int copies[${objects}];  // an object counts as destroyed when its last copy is`]
      : [],
    ...ifUsed("destroyed", `int destroyed[${objects}];`),
    ...ifUsed(
      "constructionsLeft",
      "int constructionsLeft;  // the constructor that takes this from 1 to 0 throws",
    ),
    ...ifUsed("onDestroy", `std::function<void()> onDestroy[${objects}];`),
    ...testObjects(build.form, {
      base: base && spelt(base, "Node"),
      clones: clones && isValue,
      members: [
        ...fields.map(([type, field]) =>
          `std::unique_ptr<${type}> ${field};  // a ${type} that ends with this node`
        ),
        ...isCopied ? copying : ifUsed(
          "renumber",
          `Node* renumber(int to) ${block(["id = to;", ...join, "return this;"])}`,
        ),
      ],
      constructed: [...mayThrow, ...join],
      destroyed: isCopied ? ["leave(id);"] : leave("id"),
      deleted: ["deleterOf[node->id] = state;"],
    }, uses),
    ...helpers,
  ];
}

export const pointerPreamble: Preamble = {
  afterHeader: () => [],
  pointer: ({ type }) => type,
  types: () => ({
    [CHECKED]: "Pointer<Node>",
    DerivedPtr: "Pointer<Derived>",
    Weak: "WeakPointer<Node>",
    Node: "Node",
    Derived: "Derived",
    Aligned: "Aligned",
  }),
  // Each object reports its end through a `Tally`.
  inDriver: (form) => [
    "int liveElements() { return 0; }",
    "struct Node;",
    DELETER,
    ...testObjects(form, {
      base: "BaseOf<Node>",
      clones: form.clones,
      // An assignment that is made to fail must have changed nothing, so this member comes first.
      first: ["MayThrow first;"],
      // Assigning to the tally may free the source, so this member comes last.
      members: ["Tally tally;", "Node* renumber(int to) { return tally.renumber(id = to), this; }"],
      initializers: ["tally(id, this)"],
      deleted: ["node->tally.deletedBy(state);"],
    }, () => true),
  ],
  inProgram: (build, program, lines) => ({
    globals: [],
    declarations: declarations(build, program, lines.join("\n")),
    lines,
  }),
  requirements: (_, { type, weak }) =>
    (weak ? [type, weak] : [type]).map((each) => [
      `struct Deleter; template <class T> using OwnbenchProbe = ${each};`,
      `${
        each.replace(/^::|<.*/g, "")
      } is not a class template that takes one type; an adapter header can give its other arguments`,
    ]),
};

/** Writes the types and helpers of a stand-alone program: only those that its statements use. */
import { spelt } from "../build/header.ts";
import { type DriverBuild, semanticsOf } from "../driver/build.ts";
import { formOf } from "../forms/mod.ts";
import { COUNTED, helpersOf } from "../statements/helpers.ts";
import { block, DELETER, testObjects } from "../test_objects.ts";
import { MEMBERS } from "./statements.ts";

/** `objects` is one more than the highest number of an object. Threads count through `add`. */
export function declarations(
  build: DriverBuild,
  code: string,
  objects: number,
  threaded: boolean = false,
): string {
  const { type, weak, base, make, clones } = build.form;
  const helpers = helpersOf(code);
  if (!formOf(build).seesObjects) {
    const maker = make ? ["using given_class::make;"] : [];
    return ["using Ptr = given_class::Owner;", ...maker, ...helpers].join("\n");
  }
  const uses = (words: string): boolean =>
    new RegExp(`\\b(${words})\\b`).test([code, type, ...helpers].join());
  const ifUsed = (words: string, ...lines: string[]): string[] => uses(words) ? lines : [];
  const isValue = semanticsOf(build.copying) === "value";
  // A pointer that is made from a T copies that T too.
  const isCopied = isValue || /\(Node\(\d/.test(code);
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
  const fields = Object.entries(MEMBERS).filter(([, field]) => uses(field));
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
    `struct Node;${uses("Derived|DerivedPtr") ? " struct Derived;" : ""}`,
    ...ifUsed(
      "Deleter|deleterOf",
      `int deleterOf[${objects}];  // the state of the deleter that freed each object`,
      DELETER,
    ),
    `using Ptr = ${spelt(type, "Node")};`,
    ...ifUsed("Weak", `using Weak = ${spelt(weak ?? "", "Node")};`),
    ...ifUsed("DerivedPtr", `using DerivedPtr = ${spelt(type, "Derived")};`),
    ...ifUsed("Pointer(?=<[A-Z]\\w*>\\()", `template <class T> using Pointer = ${type};`),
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
  ].join("\n");
}

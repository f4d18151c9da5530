/**
 * The objects that a pointer is given. The driver, the timed programs and the stand-alone programs
 * all get theirs from here, and differ only in what a `Node` does when it is made and destroyed.
 */
import type { Form } from "../forms/form.ts";

export interface NodeParts {
  base?: string;
  clones?: boolean;
  /** A timed `Node` has no virtual function, so that it is as small as an `int`. */
  isTimed?: true;
  /** Declarations before and after `id`, and the initializers of the later ones. */
  first?: string[];
  members?: string[];
  initializers?: string[];
  /** The statements of the constructor and the destructor, and those that a `Deleter` runs on `node`. */
  constructed?: string[];
  destroyed?: string[];
  deleted?: string[];
}

export const block = (lines: readonly string[]): string =>
  lines.length > 0 ? `{ ${lines.join(" ")} }` : "{}";

/** A pointer's type may name the `Deleter`, so this comes before the pointer. */
export const DELETER =
  "struct Deleter { int state; explicit Deleter(int state) : state(state) {} Deleter() : state(-1) {} void operator()(Node*) const; };";

/** `Node`, and those of its companions that the program `uses`. */
export function testObjects(
  form: Form,
  parts: NodeParts,
  uses: (words: string) => boolean,
): string[] {
  const { base, clones, isTimed, first = [], members = [], initializers = [] } = parts;
  const { constructed = [], destroyed = [], deleted = [] } = parts;
  const ifUsed = (words: string, ...lines: string[]): string[] => uses(words) ? lines : [];
  const virtual = isTimed ? "" : "virtual ";
  const cloning = (name: string): string =>
    clones
      ? ` ${virtual}${name}* clone() const { return copyOf(*this, 0); } ${virtual}${name}* Clone() const { return clone(); }`
      : "";
  const derived = (name: string): string =>
    `explicit ${name}(int id = 0) : Node(id) {}${cloning(name)}`;
  const inside = [
    ...first,
    "int id;",
    ...ifUsed(
      "mark",
      "mutable int marks[4] = {};  // one for each thread",
      "int mark(int thread) const { return marks[thread]++ < 0 ? -1 : id; }",
    ),
    ...members,
    "Node() : Node(0) {}",
    `explicit Node(int id) : ${["id(id)", ...initializers].join(", ")} ${block(constructed)}`,
    `${virtual}~Node() ${
      block([...ifUsed("mark", "for (int& each : marks) each = -1;"), ...destroyed])
    }`,
    ...clones ? [cloning("Node").trim()] : [],
  ];
  return [
    ...clones
      ? [
        "template <class T> auto copyOf(const T& node, int) -> decltype(new T(node)) { return new T(node); }",
        "template <class T> T* copyOf(const T& node, long) { return new T(node.id); }",
      ]
      : [],
    `struct Node${base ? ` : ${base}` : ""} {`,
    ...inside.map((line) => `  ${line}`),
    "};",
    ...ifUsed(
      "Derived DerivedPtr",
      "struct Padding { virtual ~Padding() {} long words[3] = {}; };  // gives the Node in a Derived another address",
      `struct Derived : Padding, Node { ${derived("Derived")} };`,
    ),
    // Before C++17, new itself ignores such an alignment.
    ...ifUsed(
      "Aligned",
      `struct alignas(__cplusplus > 201402 ? 128 : alignof(Node)) Aligned : Node { char bytes[128]; ${
        derived("Aligned")
      } };`,
    ),
    ...ifUsed(
      "Deleter",
      `inline void Deleter::operator()(Node* node) const ${
        block([
          ...deleted.map((line) => `if (node) ${line}`),
          `delete${form.name === "array" ? "[]" : ""} node;`,
        ])
      }`,
    ),
  ];
}

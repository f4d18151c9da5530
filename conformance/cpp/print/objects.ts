/** Writes the types and helpers of a stand-alone program: only those that its statements use. */
import { spelt } from "../build/header.ts";
import { type DriverBuild, semanticsOf } from "../driver/driver.ts";
import { COUNTED, HELPERS } from "../statements/helpers.ts";
import { MEMBERS } from "./statements.ts";

/** `objects` is one more than the highest number of an object. Threads count through `add`. */
export function declarations(
  build: DriverBuild,
  code: string,
  objects: number,
  threaded: boolean = false,
): string {
  const { name: form, type, weak, base, make, clones } = build.form;
  const helpers = Object.entries(HELPERS).filter(([name]) =>
    new RegExp(`\\b${name}[(<)]`).test(code)
  ).map(([, text]) => text);
  if (form === "class") {
    return [
      "using Ptr = given_class::Owner;",
      ...make ? ["using given_class::make;"] : [],
      ...helpers,
    ].join("\n");
  }
  const uses = (word: string): boolean =>
    new RegExp(`\\b(${word})\\b`).test([code, type, ...helpers].join());
  const ifUsed = (word: string, ...lines: string[]): string[] => uses(word) ? lines : [];
  const isValue = semanticsOf(build.copying) === "value";
  // A pointer that is made from a T copies it too.
  const isCopied = isValue || /\(Node\(\d/.test(code);
  const hasBase = base !== undefined;
  const join = [
    ...ifUsed(
      "constructionsLeft",
      "if (constructionsLeft > 0 && --constructionsLeft == 0) throw std::exception();",
    ),
    ...ifUsed("nodes", "nodes[id] = this;"),
    ...isCopied ? [threaded ? "add(copies[id], 1);" : "copies[id]++;"] : [],
  ];
  const leave = (id: string): string[] => [
    ...isCopied
      ? [threaded ? `if (add(copies[${id}], -1) > 0) return;` : `if (--copies[${id}] > 0) return;`]
      : [],
    ...ifUsed("destroyed", threaded ? `add(destroyed[${id}], 1);` : `destroyed[${id}]++;`),
    ...ifUsed("onDestroy", `if (onDestroy[${id}]) onDestroy[${id}]();`),
  ];
  const block = (lines: string[]): string => lines.length > 0 ? `{ ${lines.join(" ")} }` : "{}";
  const members = Object.entries(MEMBERS).filter(([, field]) => uses(field));
  const cloning = (name: string): string =>
    clones && isValue
      ? ` virtual ${name}* clone() const { return new ${name}(*this); } virtual ${name}* Clone() const { return clone(); }`
      : "";
  const hasDerived = uses("Derived|DerivedPtr");
  return [
    ...base === "Counted" ? [COUNTED] : [],
    `struct Node;${hasDerived ? " struct Derived;" : ""}`,
    ...ifUsed(
      "Deleter|deleterOf",
      `int deleterOf[${objects}];  // the state of the deleter that freed each object`,
      "struct Deleter { int state; explicit Deleter(int state) : state(state) {} Deleter() : state(-1) {} void operator()(Node*) const; };",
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
    ...hasBase && isValue ? [`using Base = ${spelt(base, "Node")};`] : [],
    `struct Node${hasBase ? ` : ${spelt(base, "Node")}` : ""} {`,
    "  int id;",
    ...members.map(([type, field]) =>
      `  std::unique_ptr<${type}> ${field};  // a ${type} that ends with this node`
    ),
    ...ifUsed(
      "mark",
      "  mutable int marks[4] = {};",
      "  int mark(int thread) const { return marks[thread]++ < 0 ? -1 : id; }",
    ),
    `  explicit Node(int id = 0) : id(id) ${block(join)}`,
    ...isCopied
      ? [
        `  Node(const Node& other) : ${hasBase && isValue ? "Base(other), " : ""}id(other.id) ${
          block(join)
        }`,
        `  Node& operator=(const Node& other) { ${
          uses("constructionsLeft") ? `${join[0]} ` : ""
        }return *renumber(other.id); }`,
        `  void leave(int old) ${
          block([...leave("old"), ...members.map(([, field]) => `${field}.reset();`)])
        }`,
      ]
      : [],
    ...isCopied || uses("renumber")
      ? [
        `  Node* renumber(int to) ${
          block([
            isCopied ? "int old = id; id = to;" : "id = to;",
            ...join.filter((line) => !line.includes("throw")),
            ...isCopied ? ["leave(old);"] : [],
            "return this;",
          ])
        }`,
      ]
      : [],
    `  virtual ~Node() ${
      block([
        ...ifUsed("mark", "for (int& each : marks) each = -1;"),
        ...isCopied ? ["leave(id);"] : leave("id"),
      ])
    }`,
    ...clones && isValue ? [` ${cloning("Node")}`] : [],
    "};",
    ...hasDerived
      ? [
        "struct Padding { virtual ~Padding() {} long words[3] = {}; };",
        `struct Derived : Padding, Node { explicit Derived(int id = 0) : Node(id) {}${
          cloning("Derived")
        } };`,
      ]
      : [],
    ...ifUsed(
      "Aligned",
      `struct alignas(128) Aligned : Node { char bytes[128]; explicit Aligned(int id = 0) : Node(id) {}${
        cloning("Aligned")
      } };`,
    ),
    ...ifUsed(
      "Deleter",
      `void Deleter::operator()(Node* n) const { if (n) deleterOf[n->id] = state, delete${
        form === "array" ? "[]" : ""
      } n; }`,
    ),
    ...helpers,
  ].join("\n");
}

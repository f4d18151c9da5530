/** Writes the C++ for the statements of a form, each behind a test of whether it is declared. */
import { type Header, withNames } from "../build/header.ts";
import type { Form } from "../forms/form.ts";
import { formOf, statementsFor } from "../forms/mod.ts";
import { end } from "../statements/effects.ts";
import { HELPERS } from "../statements/helpers.ts";
import type { StatementType } from "../statements/statement.ts";
import { DELETER, testObjects } from "../test_objects.ts";
import runtime from "./runtime.h" with { type: "text" };

/** What the driver says of the class before it says which rows are offered. */
export const FACTS = ["baseIsTemplate", "bool(::ownbench::thread_safe)", "hasExceptions"];

/** The nothrow forms are still AddressSanitizer's, so it goes on matching each new with its delete. */
const FAILING_NEW = ["new", "new[]"].map((name) =>
  `void* operator ${name}(std::size_t size) { return ownbench_harness::beforeAllocation(), ::operator ${name}(size, std::nothrow); }`
).join("\n");

/** In the driver, each object reports its end through a `Tally`. */
const objectsFor = (form: Form): string[] =>
  testObjects(form, {
    base: "BaseOf<Node>",
    clones: form.clones,
    // An assignment that is made to fail must have changed nothing, so this member comes first.
    first: ["MayThrow first;"],
    // Assigning to the tally may free the source, so this member comes last.
    members: ["Tally tally;", "Node* renumber(int to) { return tally.renumber(id = to), this; }"],
    initializers: ["tally(id, this)"],
    deleted: ["node->tally.deletedBy(state);"],
  }, () => true);

// As template parameters, the types are looked at only by the rows that turn out to be declared.
const TEMPLATE =
  "template <class Ptr, class DerivedPtr, class Weak, class Node, class Derived, class Aligned>";
const TYPES = "<Pointer<Node>, Pointer<Derived>, WeakPointer<Node>, Node, Derived, Aligned>";
const PARAMETERS = "Ptr& p, Ptr& q, DerivedPtr& d, Weak& w, Weak& v, Node* o, int n";

const asCpp = (code: string): string =>
  code.replace(/drop\(.*\)/, "endVariable(command.operand(0))").replaceAll("$", "").replace(
    /\bownbench::/g,
    "::ownbench::",
  );

/** The row that a compiler's or a linker's message is about, if it names one. */
export function rowsNamedIn(message: string): number[] {
  return [...message.matchAll(/\bownbench_row_(\d+)/g)].map((match) => Number(match[1]));
}

/** Declarations, and a constant expression that says whether `expression` is valid. */
function detection(id: string, expression: string): { declarations: string; isValid: string } {
  const valid = `decltype(void(${asCpp(expression)}), std::true_type())`;
  return {
    declarations: `${TEMPLATE} auto ${id}(int, ${PARAMETERS}) -> ${valid};
${TEMPLATE} std::false_type ${id}(long, ${PARAMETERS});`,
    isValid: `decltype(::ownbench_harness::${id}${TYPES}(0, OWNBENCH_OPERANDS))::value`,
  };
}

/** A C++ condition: that one of the `earlier` rows with one of these names is offered. */
function isOffered(earlier: readonly StatementType[], names: string | string[]): string {
  const rows = earlier.flatMap((row, i) => [names].flat().includes(row.name) ? `offered${i}` : []);
  return `(${[...rows, "false"].join(" || ")})`;
}

function body(row: StatementType): string {
  const operands = row.operands.map(({ placeholder: letter, type }, index) => {
    const number = `command.operand(${index})`;
    if (type === "number") return `int ${letter} = ${number};`;
    return type === "object"
      ? `Node* ${letter} = static_cast<Node*>(objectAt(${number}));`
      : `${type}& ${letter} = variable<${type}>(${number});`;
  });
  const code = asCpp(row.code);
  const action = row.makes
    ? `NewVariable out(command, sizeof(${row.makes}), alignof(${row.makes}));
  ::new (out.place) ${row.makes}(${code});
  return out.keep(destroy<${row.makes}>), 0;`
    : row.expected
    ? `return static_cast<int>(${code});`
    : `${code}; return 0;`;
  return [...operands, action].join("\n  ");
}

function rowSource(row: StatementType, earlier: readonly StatementType[]): string {
  const index = earlier.length;
  const id = `ownbench_row_${index}`;
  const own = row.makes
    ? `::new (static_cast<void*>(nullptr)) ${row.makes}(${row.code})`
    : row.expected
    ? `static_cast<int>(${row.code})`
    : row.effect === end
    ? `typename std::enable_if<std::is_destructible<${row.operands[0]!.type}>::value>::type()`
    : row.code;
  const [declared, onlyIf, unless] = [[own], row.offer.onlyIf ?? [], row.offer.unless ?? []].map((
    list,
    kind,
  ) => list.map((expression, i) => detection(`${id}_test_${kind}_${i}`, expression)));
  const conditions = [
    declared![0]!.isValid,
    ...onlyIf!.length > 0 ? [`(${onlyIf!.map(({ isValid }) => isValid).join(" || ")})`] : [],
    ...unless!.map(({ isValid }) => `!${isValid}`),
    ...(row.offer.needs ?? []).map((names) => isOffered(earlier, names)),
    `!${isOffered(earlier, row.name)}`,
  ];
  return `// ${row.name}
${[declared!, onlyIf!, unless!].flat().map(({ declarations }) => declarations).join("\n")}
constexpr bool offered${index} = ${conditions.join("\n  && ")};
${TEMPLATE} int ${id}(std::true_type, const Command& command) {
  ${body(row)}
}
${TEMPLATE} int ${id}(std::false_type, const Command&) { return 0; }`;
}

/** The generated part of a driver. The rows in `leftOut` are not even tested for. */
export function statementsSource(
  header: Header,
  form: Form,
  leftOut: ReadonlySet<number>,
  replacesNew: boolean,
): string {
  const rows = statementsFor(form);
  const cases = [...rows.keys()].filter((index) => !leftOut.has(index)).map((i) =>
    `    case ${i}: return ownbench_row_${i}${TYPES}(std::integral_constant<bool, offered${i}>(), command);`
  );
  const operands = [
    "Pointer<Node>",
    "Pointer<Node>",
    "Pointer<Derived>",
    "WeakPointer<Node>",
    "WeakPointer<Node>",
  ]
    .map((type) => `std::declval<${type}&>()`);
  return withNames(
    header,
    form,
    `#include <algorithm>
#include <list>
#include <memory>
#include <vector>
#define OWNBENCH_OPERANDS ${operands.join(", ")}, nullptr, 0
${runtime.replace("#pragma once", "")}
${replacesNew ? FAILING_NEW : ""}
namespace ownbench_harness {
struct Node;
${DELETER}
${objectsFor(form).join("\n")}
struct Unrelated {};
template <class T> T& variable(int number) { return *static_cast<T*>(variableAt(number)); }
template <class T> void destroy(void* place) { static_cast<T*>(place)->~T(); }
${Object.values(HELPERS).join("\n")}

${
      rows.map((row, i) =>
        leftOut.has(i) ? `constexpr bool offered${i} = false;` : rowSource(row, rows.slice(0, i))
      ).join("\n\n")
    }

int runStatement(const Command& command) {
  switch (command.row) {
${cases.join("\n")}
  }
  return 0;
}

#ifdef __cpp_exceptions
constexpr bool hasExceptions = true;
#else
constexpr bool hasExceptions = false;
#endif
const bool watchesDescriptors = ${!formOf({ form }).seesObjects};
const bool description[] = {${[...FACTS, ...rows.map((_, i) => `offered${i}`)].join(", ")}};
}
`,
  );
}

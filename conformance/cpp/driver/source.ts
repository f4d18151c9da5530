/** Writes the driver's C++ for the rows of statements.ts, each behind a test of whether it is declared. */
import { HELPERS, operandsOf, STATEMENTS, type StatementType } from "../statements.ts";

// As template parameters, the types are looked at only by the rows that turn out to be declared.
const TEMPLATE = "template <class Ptr, class DerivedPtr, class Weak, class Node, class Derived>";
const TYPES = "<Pointer<Node>, Pointer<Derived>, WeakPointer<Node>, Node, Derived>";
const PARAMETERS = "Ptr& p, Ptr& q, DerivedPtr& d, Weak& w, Weak& v, Node* o, int n";

const withNames = (code: string): string =>
  code.replaceAll("$", "").replace(/\bownbench::/g, "::ownbench::");

/** The row that a compiler's or a linker's message is about, if it names one. */
export function rowsNamedIn(message: string): number[] {
  return [...message.matchAll(/\bownbench_row_(\d+)/g)].map((match) => Number(match[1]));
}

/** Declarations, and a constant expression that says whether `expression` is valid. */
function detection(id: string, expression: string): { declarations: string; isValid: string } {
  const valid = `decltype(void(${withNames(expression)}), std::true_type())`;
  return {
    declarations: `${TEMPLATE} auto ${id}(int, ${PARAMETERS}) -> ${valid};
${TEMPLATE} std::false_type ${id}(long, ${PARAMETERS});`,
    isValid: `decltype(::ownbench_harness::${id}${TYPES}(0, OWNBENCH_OPERANDS))::value`,
  };
}

/** True in C++ if one of the rows before `index` has that name and is offered. */
function offeredBefore(index: number, name: string): string {
  const rows = STATEMENTS.slice(0, index).flatMap((row, i) =>
    row.name === name ? `offered${i}` : []
  );
  return `(${[...rows, "false"].join(" || ")})`;
}

function body(row: StatementType): string {
  const operands = operandsOf(row).map(({ letter, type }, index) => {
    const number = `command.operands[${index}]`;
    if (type === "number") return `int ${letter} = ${number};`;
    return type === "object"
      ? `Node* ${letter} = nodes[${number}];`
      : `${type}& ${letter} = variable<${type}>(${number});`;
  });
  const code = withNames(row.code);
  const action = row.makes
    ? `NewVariable<${row.makes}> out(command); ::new (out.place) ${row.makes}(${code}); out.keep(); return 0;`
    : row.expected
    ? `return static_cast<int>(${code});`
    : `${code}; return 0;`;
  return [...operands, action].join("\n  ");
}

function rowSource(row: StatementType, index: number): string {
  const id = `ownbench_row_${index}`;
  const own = row.makes
    ? `::new (static_cast<void*>(nullptr)) ${row.makes}(${row.code})`
    : row.expected
    ? `static_cast<int>(${row.code})`
    : row.code;
  const [declared, onlyIf, unless] = [[own], row.onlyIf ?? [], row.unless ?? []].map((list, kind) =>
    list.map((expression, i) => detection(`${id}_test_${kind}_${i}`, expression))
  );
  const conditions = [
    declared![0]!.isValid,
    ...onlyIf!.length > 0 ? [`(${onlyIf!.map(({ isValid }) => isValid).join(" || ")})`] : [],
    ...unless!.map(({ isValid }) => `!${isValid}`),
    ...(row.needs ?? []).map((name) => offeredBefore(index, name)),
    ...[row.name, ...row.without ?? []].map((name) => `!${offeredBefore(index, name)}`),
  ];
  return `// ${row.name}
${[declared!, onlyIf!, unless!].flat().map(({ declarations }) => declarations).join("\n")}
constexpr bool offered${index} = ${conditions.join("\n  && ")};
${TEMPLATE} int ${id}(std::true_type, const Command& command) {
  ${body(row)}
}
${TEMPLATE} int ${id}(std::false_type, const Command&) { return 0; }`;
}

/** The whole driver. The rows in `leftOut` are not even tested for. */
export function driverSource(leftOut: ReadonlySet<number>): string {
  const used = [...STATEMENTS.keys()].filter((index) => !leftOut.has(index));
  const cases = used.map((i) =>
    `    case ${i}: return ownbench_row_${i}${TYPES}(std::integral_constant<bool, offered${i}>(), command);`
  );
  const any = (type: string): string => `std::declval<${type}&>()`;
  const operands = [
    "Pointer<Node>",
    "Pointer<Node>",
    "Pointer<Derived>",
    "WeakPointer<Node>",
    "WeakPointer<Node>",
  ].map(any);
  return `#include "driver.h"
#define OWNBENCH_OPERANDS ${operands.join(", ")}, nullptr, 0

namespace ownbench_harness {
${Object.values(HELPERS).join("\n")}

${
    STATEMENTS.map((row, i) =>
      leftOut.has(i) ? `constexpr bool offered${i} = false;` : rowSource(row, i)
    ).join("\n\n")
  }

static int runStatement(const Command& command) {
  switch (command.row) {
${cases.join("\n")}
  }
  return 0;
}

static void describe() {
  const bool offered[] = {${STATEMENTS.map((_, i) => `offered${i}`).join(", ")}};
  const char* base = std::is_same<BaseOf<Node>, Absent>::value ? "none"
    : decltype(isTemplate<OWNBENCH_BASE>())::value ? "template" : "class";
  std::printf("\\n{\\"base\\":\\"%s\\",\\"hasWeak\\":%d,\\"threadSafe\\":%d,\\"offered\\":[", base,
    int(!std::is_same<WeakPointer<Node>, Absent>::value), int(::ownbench::thread_safe));
  for (const bool& row : offered) std::printf("%s%d", &row == offered ? "" : ",", int(row));
  std::printf("]}\\n");
}
}
`;
}

/** Writes the C++ for the statements of a form, each behind a test of whether it is declared. */
import { type Header, withNames } from "../build/header.ts";
import type { Form } from "../forms/form.ts";
import { formOf, statementsFor } from "../forms/mod.ts";
import { end } from "../statements/effects.ts";
import { helpersOf, includesFor } from "../statements/helpers.ts";
import { type Operand, PLACEHOLDERS, type StatementType } from "../statements/statement.ts";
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

const POINTER_TYPES = {
  Ptr: "Pointer<Node>",
  DerivedPtr: "Pointer<Derived>",
  Weak: "WeakPointer<Node>",
  Node: "Node",
  Derived: "Derived",
  Aligned: "Aligned",
};

const asCpp = (code: string): string =>
  code.replace(/^drop\(.*\)/, "endVariable(command.operand(0))").replace(/\$(?=[a-z])/g, "")
    .replace(/(?<!:)\bownbench::/g, "::ownbench::");

/** The rows that a compiler's or a linker's message is about. */
export function rowsNamedIn(message: string): number[] {
  return [...message.matchAll(/\bownbench_row_(\d+)/g)].map((match) => Number(match[1]));
}

const parameterType = ({ type }: Operand): string =>
  type === "number" ? "int" : type === "object" ? "Node*" : `${type}&`;

function body({ code, operands, makes, holder, expected }: StatementType): string {
  const declared = operands.map((operand, index) => {
    const { placeholder, type } = operand;
    const number = `command.operand(${index})`;
    const value = type === "number"
      ? number
      : type === "object"
      ? `static_cast<Node*>(objectAt(${number}))`
      : `variable<${type}>(${number})`;
    return `${parameterType(operand)} ${placeholder} = ${value};`;
  });
  const made = holder ?? makes;
  const action = made
    ? `NewVariable out(command, sizeof(${made}), alignof(${made}));
  auto* made = ::new (out.place) ${made}(${asCpp(code)});
  return out.keep(destroy<${made}>${holder ? ", made->get()), made->get() != nullptr" : "), 0"};`
    : expected
    ? `return static_cast<int>(${asCpp(code)});`
    : `${asCpp(code)}; return 0;`;
  return [...declared, action].join("\n  ");
}

/** An expression that is valid if the row's code is. */
function testOf({ code, operands, makes, holder, expected, effect }: StatementType): string {
  const ends = (type: string): string =>
    `typename std::enable_if<std::is_destructible<${type}>::value>::type()`;
  if (makes) {
    return `(${ends(makes)}, ::new (static_cast<void*>(nullptr)) ${holder ?? makes}(${code}))`;
  }
  if (expected) return `static_cast<int>(${code})`;
  return effect === end ? ends(operands[0]!.type) : code.startsWith("drop(") ? "0" : code;
}

/** The declarations of one row, and the call that runs it. */
function rowSource(form: Form, rows: readonly StatementType[], index: number): [string, string] {
  const row = rows[index]!;
  const { onlyIf = [], unless = [], needs = [] } = row.offer;
  const id = `ownbench_row_${index}`;
  const tests = [testOf(row), ...onlyIf, ...unless];
  const letters = new Set([...onlyIf, ...unless].join().match(/(?<=\$)\w/g));
  const operands = [
    ...row.operands,
    ...[...letters].filter((letter) =>
      !row.operands.some(({ placeholder }) => placeholder === letter)
    )
      .map((placeholder) => ({ placeholder, type: PLACEHOLDERS[placeholder]! })),
  ];
  // As template parameters, the types are looked at only if the row turns out to be declared.
  const words = new Set([
    "Ptr",
    ...[...tests, ...operands.map(parameterType)].join().match(/\w+/g) ?? [],
  ]);
  const own = Object.keys(form.calls?.types ?? {}).filter((name) => words.has(name));
  const types = formOf({ form }).seesObjects
    ? Object.entries(POINTER_TYPES).filter(([name]) => words.has(name))
    : ["Ptr", ...own].map((name) => [name, `given_class::${name === "Ptr" ? "Owner" : name}`]);
  const template = `template <${types.map(([name]) => `class ${name}`).join(", ")}>`;
  const given = `<${types.map(([, type]) => type).join(", ")}>`;
  const parameters = operands.map((each) => `, ${parameterType(each)} ${each.placeholder}`).join(
    "",
  );
  const values = operands.map((each) => {
    const type = parameterType(each).replace(
      /\w+/,
      (name) => types.find(([own]) => own === name)?.[1] ?? name,
    );
    return `, std::declval<${type}>()`;
  }).join("");
  const [declared, ...others] = tests.map((_, at) =>
    `decltype(::ownbench_harness::${id}_test${at}${given}(0${values}))::value`
  );
  const isOffered = (names: string | string[]): string =>
    `(${
      [
        ...rows.slice(0, index).flatMap(({ name }, at) =>
          [names].flat().includes(name) ? `offered${at}` : []
        ),
        "false",
      ].join(" || ")
    })`;
  const conditions = [
    declared,
    ...onlyIf.length > 0 ? [`(${others.slice(0, onlyIf.length).join(" || ")})`] : [],
    ...others.slice(onlyIf.length).map((isValid) => `!${isValid}`),
    ...needs.map(isOffered),
    `!${isOffered(row.name)}`,
  ];
  const aliases = own.map((name) => {
    const definition = form.calls!.definitions[name];
    const once = definition
      ? `#ifndef OWNBENCH_${name}\n#define OWNBENCH_${name}\n${definition}\n#endif\n`
      : "";
    return `${once}namespace given_class { using ${name} = ${form.calls!.types[name]}; }\n`;
  });
  // Under this file name, each error in the row's own lines names the row.
  const source = `#line 1 "${id}"
${aliases.join("")}namespace ownbench_harness {
${
    tests.map((test, at) =>
      `${template} auto ${id}_test${at}(int${parameters}) -> decltype(void(${
        asCpp(test)
      }), std::true_type());
${template} std::false_type ${id}_test${at}(long${parameters});`
    ).join("\n")
  }
constexpr bool offered${index} = ${conditions.join("\n  && ")};
${template} int ${id}(std::true_type, const Command& command) {
  ${body(row)}
}
${template} int ${id}(std::false_type, const Command&) { return 0; }
}`;
  return [
    source,
    `case ${index}: return ${id}${given}(std::integral_constant<bool, offered${index}>(), command);`,
  ];
}

/** The generated part of a driver. The rows in `leftOut` are not even tested for. */
export function statementsSource(
  header: Header,
  form: Form,
  leftOut: ReadonlySet<number>,
  replacesNew: boolean,
): string {
  const rows = statementsFor(form);
  const { seesObjects } = formOf({ form });
  const sources = rows.map((_, index) =>
    leftOut.has(index)
      ? [`namespace ownbench_harness { constexpr bool offered${index} = false; }`, ""]
      : rowSource(form, rows, index)
  );
  const declarations = sources.map(([source]) => source).join("\n\n");
  const helpers = helpersOf(declarations).join("\n");
  const code = `${includesFor(helpers + declarations).join("\n")}
${runtime.replace("#pragma once", "")}
${replacesNew ? FAILING_NEW : ""}
namespace ownbench_harness {
${seesObjects ? ["struct Node;", DELETER, ...objectsFor(form)].join("\n") : ""}
struct Unrelated {};
template <class T> T& variable(int number) { return *static_cast<T*>(variableAt(number)); }
template <class T> void destroy(void* place) { static_cast<T*>(place)->~T(); }
${helpers}
}

${declarations}

#line 1 "ownbench_driver"
namespace ownbench_harness {
int runStatement(const Command& command) {
  switch (command.row) {
    ${sources.map(([, call]) => call).filter(Boolean).join("\n    ")}
  }
  return 0;
}

#ifdef __cpp_exceptions
constexpr bool hasExceptions = true;
#else
constexpr bool hasExceptions = false;
#endif
const bool watchesResources = ${!seesObjects};
const bool description[] = {${[...FACTS, ...rows.map((_, i) => `offered${i}`)].join(", ")}};
int liveElements() { return ${seesObjects ? "0" : "testing::liveCount"}; }
}
`;
  return withNames(header, form, code);
}

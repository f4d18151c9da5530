/** Writes the generated part of a driver: each operation, behind a test of whether the class declares it. */
import { EXCUSE_CONTENTS } from "../api/members/common.ts";
import {
  CHECKED,
  isVariable,
  type Operation,
  type Parameter,
  withArguments,
} from "../api/operation.ts";
import type { Header } from "../build/header.ts";
import type { Numbered } from "../driver/build.ts";
import runtime from "../driver/runtime.h" with { type: "text" };
import { FOUND } from "../program/program.ts";
import type { Form } from "../forms/form.ts";
import { helpersOf } from "./helpers.ts";
import { includesFor } from "./symbols.ts";
import { preambleOf, withNames } from "./names.ts";

/** What the driver says of the class before it says which operations are offered. */
export const FACTS = ["baseIsTemplate", "bool(::ownbench::thread_safe)", "hasExceptions"];

/** The nothrow forms are still AddressSanitizer's, so it goes on matching each new with its delete. */
const FAILING_NEW = ["new", "new[]"].map((name) =>
  `void* operator ${name}(std::size_t size) { return ownbench_harness::beforeAllocation(), ownbench_harness::allocate(size, ${
    name !== "new"
  }); }`
).join("\n");

/** The rows that a compiler's or a linker's message is about. */
export function rowsNamedIn(message: string): number[] {
  return [...message.matchAll(/\bownbench_row_(\d+)/g)].map((match) => Number(match[1]));
}

/** Any other parameter is passed as its number. */
const typeOf = ({ role, type }: Parameter): string =>
  role === "object" ? "Node*" : type ? `${type}&` : "int";

function asCpp(code: string, parameters: readonly Parameter[]): string {
  return withArguments(code, (index) => {
    const { choices, lengths, role } = parameters[index]!;
    if (isVariable(parameters[index]!) || role === "object") return `a${index}`;
    if (role === "text") return `textAt(a${index})`;
    // The plus makes a temporary of a number, and a pointer of a string literal.
    const plus = role === "choice" && lengths ? "+" : "";
    const tests = choices?.map((each) => asCpp(each, parameters)).map((each, at) =>
      at < choices.length - 1 ? `a${index} == ${at} ? ${plus}${each} : ` : plus + each
    );
    return tests ? `(${tests.join("")})` : `+a${index}`;
  }).replace(/(?<!:)\bownbench::/g, "::ownbench::");
}

/** The lines that make the call, and hand each result whose owner is unknown to the search for leaks. */
function actionOf(
  { name, code: given, parameters, result, outputs = [], reads, effect, member }: Operation,
): string[] {
  const code = asCpp(given, parameters);
  const ending = (line: string): string[] =>
    [false, true].map((is) => `if (watchOwnerEnd) watchOwnerEnd(${is});`).toSpliced(1, 0, line);
  if (effect === "end") return [...ending("endVariable(command.operand(0));"), "return 0;"];
  if (member?.lifetime === "ends" && !result) return [...ending(`${code};`), "return 0;"];
  if (name === EXCUSE_CONTENTS) return ["return excuseContents(command.operand(0)), 0;"];
  if (reads !== undefined) return [`return static_cast<int>(${code});`];
  if (member?.success !== undefined) return [`return static_cast<long>(${code}) != 0;`];
  const { type, holder, owner, shape, mayBeKept, refers, child } = result ?? {};
  const made = refers ? undefined : holder ?? type;
  const value = !made ? "result" : child ? "*made" : "made->start";
  const whole = `__builtin_addressof(${value}), sizeof ${value}`;
  const excuses = [
    ...owner !== "unknown" ? [] : [
      mayBeKept
        ? `excuseUnlessKept(${value}, command, ${mayBeKept !== "if it is freed with it"}, ${
          mayBeKept !== "always"
        });`
        : shape === "object" || shape === "container"
        ? `excuseDeeply(${whole}, ${
          shape === "object" && member?.hasReceiver ? "command.operand(0)" : 0
        });`
        : `excuse(${whole});`,
    ],
    ...outputs.map((each) => `excuse(${each}, sizeof(void*));`),
  ];
  if (refers) {
    const pointer = refers === "pointer" ? code : `__builtin_addressof(${code})`;
    return [
      `const volatile ${type}* result = ${pointer};`,
      "const int found = keepPointer(command, result, sizeOf(result, 0));",
      // A handle that is a new block is ours to end, whatever its maker is called.
      ...child ? excuses : excuses.map((each) => `if (!(found & ${FOUND.isNew})) ${each}`),
      "return found;",
    ];
  }
  if (!made) {
    const isKept = owner === "unknown" || member?.hasStatus;
    const value = member?.hasStatus ? "statusOf(result)" : "0";
    return [`${isKept ? "auto&& result = " : ""}${code};`, ...excuses, `return ${value};`];
  }
  return [
    `NewVariable out(command, sizeof(${made}), alignof(${made}));`,
    `auto* made = ::new (out.place) ${made}(${code});`,
    ...excuses,
    `return out.keep(destroy<${made}>${
      holder ? ", (void*)made->get()), made->get() != nullptr" : "), 1"
    };`,
  ];
}

function bodyOf(operation: Operation): string {
  // A smart pointer that ends may have no object to refer to.
  const declared = (operation.effect === "end" ? [] : operation.parameters).map(
    (parameter, index) => {
      const { role, type } = parameter;
      const number = `command.operand(${index})`;
      const value = role === "object"
        ? `static_cast<Node*>(objectAt(${number}))`
        : type
        ? `variable<${type}>(${number})`
        : number;
      return `${typeOf(parameter)} a${index} = ${value};`;
    },
  );
  return [...declared, ...actionOf(operation)].join("\n  ");
}

/** An expression that is valid if the operation's code is. */
function testOf({ code, parameters: [first], result, reads, effect }: Operation): string {
  const ends = (type: string): string =>
    `typename std::enable_if<std::is_destructible<${type}>::value>::type()`;
  if (result?.refers) {
    const pointer = result.refers === "pointer" ? code : `__builtin_addressof(${code})`;
    return `static_cast<const volatile ${result.type}*>(${pointer})`;
  }
  if (result?.type) {
    // The usual deleter needs the destructor.
    return `(${
      ends(result.endsBy ? result.holder! : result.type)
    }, ::new (static_cast<void*>(nullptr)) ${result.holder ?? result.type}(${code}))`;
  }
  if (reads !== undefined) return `static_cast<int>(${code})`;
  return effect === "end" && code ? ends(first!.type!) : code || "0";
}

/** The declarations of one operation, and the `case` that runs it. */
function sourceOf(form: Form, operation: Numbered, earlier: readonly Numbered[]): [string, string] {
  const { row, offer: { onlyIf = [], unless = [], needs = [] } } = operation;
  const id = `ownbench_row_${row}`;
  const all = [...operation.parameters, ...operation.offer.parameters ?? []];
  const tests = [testOf(operation), ...onlyIf, ...unless].map((test) => asCpp(test, all));
  // As template parameters, the types are looked at only if the operation turns out to be declared.
  const words = new Set([CHECKED, ...[...tests, ...all.map(typeOf)].join().match(/\w+/g) ?? []]);
  const types = new Map(
    Object.entries(preambleOf(form).types(form)).filter(([name]) => words.has(name)),
  );
  const template = `template <${[...types.keys()].map((name) => `class ${name}`).join(", ")}>`;
  const given = `<${[...types.values()].join(", ")}>`;
  const parameters = all.map((each, index) => `, ${typeOf(each)} a${index}`).join("");
  const values = all.map((each) =>
    `, std::declval<${typeOf({ ...each, type: types.get(each.type!) })}>()`
  ).join("");
  const [declared, ...others] = tests.map((_, at) =>
    `decltype(::ownbench_harness::${id}_test${at}${given}(0${values}))::value`
  );
  const isOffered = (names: string | string[]): string => {
    const rows = earlier.filter(({ name }) => [names].flat().includes(name));
    return `(${[...rows.map(({ row }) => `offered${row}`), "false"].join(" || ")})`;
  };
  const conditions = [
    declared,
    ...onlyIf.length > 0 ? [`(${others.slice(0, onlyIf.length).join(" || ")})`] : [],
    ...others.slice(onlyIf.length).map((isValid) => `!${isValid}`),
    ...needs.map(isOffered),
    `!${isOffered(operation.name)}`,
  ];
  const aliases = Object.entries(form.members?.types ?? {}).filter(([name]) => types.has(name)).map(
    ([name, type]) => {
      const definition = form.members!.definitions[name];
      const once = definition
        ? `#ifndef OWNBENCH_${name}\n#define OWNBENCH_${name}\n${definition}\n#endif\n`
        : "";
      return `${once}namespace given_class { using ${name} = ${type}; }\n`;
    },
  );
  // Under this file name, each error in the operation's own lines names its row.
  const source = `#line 1 "${id}"
${aliases.join("")}namespace ownbench_harness {
${
    tests.map((test, at) =>
      `${template} auto ${id}_test${at}(int${parameters}) -> decltype(void(${test}), std::true_type());
${template} std::false_type ${id}_test${at}(long${parameters});`
    ).join("\n")
  }
constexpr bool offered${row} = ${conditions.join("\n  && ")};
${template} int ${id}(std::true_type, const Command& command) {
  ${bodyOf(operation)}
}
${template} int ${id}(std::false_type, const Command&) { return 0; }
}`;
  return [
    source,
    `case ${row}: return ${id}${given}(std::integral_constant<bool, offered${row}>(), command);`,
  ];
}

export function driverSource(
  header: Header,
  form: Form,
  operations: readonly Numbered[],
  replacesNew: boolean,
): string {
  const sources = operations.map((each, index) => sourceOf(form, each, operations.slice(0, index)));
  const declarations = sources.map(([source]) => source).join("\n\n");
  const helpers = helpersOf(declarations).join("\n");
  const code = `${includesFor(helpers + declarations).join("\n")}
${runtime.replace("#pragma once", "")}
${replacesNew ? FAILING_NEW : ""}
namespace ownbench_harness {
${preambleOf(form).inDriver(form).join("\n")}
struct Unrelated {};
template <class T> T& variable(int number) { return *static_cast<T*>(variableAt(number)); }
template <class T> void destroy(void* place) { static_cast<T*>(place)->~T(); }
${helpers}
}

${declarations}

#line 1 "ownbench_driver"
namespace ownbench_harness {
int runOperation(const Command& command) {
  switch (command.row) {
    ${sources.map(([, call]) => call).join("\n    ")}
  }
  return 0;
}

#ifdef __cpp_exceptions
constexpr bool hasExceptions = true;
#else
constexpr bool hasExceptions = false;
#endif
const bool description[] = {${
    [...FACTS, ...operations.map(({ row }) => `offered${row}`)].join(", ")
  }};
}
`;
  return withNames(header, form, code);
}

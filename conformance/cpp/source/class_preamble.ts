/** What a program needs in front of its calls if the class is given whole, as `given_class::Owner`. */
import { CHECKED } from "../api/operation.ts";
import { type Header, undefining } from "../build/header.ts";
import { type Form, spelt } from "../forms/form.ts";
import { COUNTED, helpersOf } from "./helpers.ts";
import { includesFor, symbolsIn } from "./symbols.ts";
import type { Preamble } from "./preamble.ts";
import { testingHelpersOf } from "./testing.ts";

/**
 * The class, how to make one, and the helpers that it and `code` mention. These lines come straight
 * after the header, so that the user's words keep their macros and do not meet our names.
 */
export function givenClass(
  header: Header,
  form: Form,
  code: string,
  mayThrow?: string,
): string[] {
  const { type, make, element, base, definition = "" } = form;
  const own = symbolsIn(code).has("given_class")
    ? [
      "namespace given_class {",
      `using Owner = ${type};`,
      ...make ? [`inline Owner make() { return ${make}; }`] : [],
      "}",
    ]
    : [];
  const all = `${own.join()} ${code}`;
  const helpers = testingHelpersOf(`${all} ${definition}`, {
    element,
    base: base && spelt(base, "Element"),
    mayThrow,
  });
  const counted = base === "Counted" && helpers ? [`namespace testing {\n${COUNTED}\n}`] : [];
  return [
    ...helpers ? undefining({ ...header, definesMain: false }, helpers) : [],
    ...includesFor([helpers, definition, ...own].join("\n")),
    ...[...counted, helpers, symbolsIn(all).has(type.replace(/^::/, "")) ? definition : ""].filter(
      Boolean,
    ),
    ...own,
  ];
}

/** A type without the defaults that the compiler has spelt out. */
function asWritten(type: string): string {
  const shorter = type.replace(/std::basic_string<char> ?/g, "std::string")
    .replace(/std::(vector|list|deque)<(.+?), std::allocator<\2 ?> ?>/, "std::$1<$2>");
  return shorter === type ? type : asWritten(shorter);
}

export const classPreamble: Preamble = {
  afterHeader: givenClass,
  pointer: () => "given_class::Owner",
  types: ({ members }) =>
    Object.fromEntries([
      [CHECKED, "given_class::Owner"],
      ...Object.keys(members?.types ?? {}).map((name) => [name, `given_class::${name}`]),
    ]),
  inDriver: () => ["int liveElements() { return testing::liveCount; }"],

  inProgram({ header, form }, _, lines) {
    const { types = {}, definitions = {} } = form.members ?? {};
    const hasMacro = form.type.match(/\w+/g)!.some((word) => header.macros.includes(word));
    const all: Record<string, string> = {
      ...Object.fromEntries(
        Object.entries(types).map((
          [alias, type],
        ) => [alias, asWritten(type)]),
      ),
      [CHECKED]: hasMacro ? "given_class::Owner" : form.type.replace(/^::/, ""),
    };
    const used = new Set<string>();
    // A type reads best under its own name, unless that has several words and so does not fit everywhere.
    const fits = (alias: string): boolean =>
      alias === CHECKED || /^[\w:<>, ]+$/.test(all[alias]!) && !/^\w+ \w/.test(all[alias]!);
    const spell = (word: string): string =>
      Object.hasOwn(all, word) && used.add(word) && fits(word) ? all[word]! : word;
    const body = lines.map((line) => line.replace(/"(?:\\.|[^"\\])*"|(?<![\w:.])\w+/g, spell));
    return {
      globals: [...used].flatMap((alias) => definitions[alias] ?? []),
      declarations: helpersOf(lines.join("\n")),
      lines: [
        ...[...used].filter((alias) => !fits(alias)).map((alias) =>
          `using ${alias} = ${all[alias]};`
        ),
        ...body,
      ],
    };
  },

  requirements(header, form) {
    const { type, make, element } = form;
    const cause = make
      ? `${make} does not make a ${type}`
      : element
      ? "it does not take our elements; give its arguments with --type, as in 'Name<int>'"
      : `${type} is not a class`;
    return [[givenClass(header, form, "given_class::Owner").join("\n"), cause]];
  },
};

/** A C++ plug-in, and how its names reach the programs that we build around it. */
import { COUNTED, includesFor } from "../statements/helpers.ts";
import { helpersIn } from "../members/helpers.ts";
import type { Form } from "../forms/form.ts";
import { formOf } from "../forms/mod.ts";

/** What a program must know in order to include a header. */
export interface Header {
  path: string;
  /** The headers that come after it: those that complete its classes, and the user's fixtures. */
  after: string[];
  /** Its macros, which may have names that we or the standard library use. */
  macros: string[];
  definesMain: boolean;
  /** Whether the header has a global `operator new` of its own. */
  definesNew?: boolean;
  /** What it links with, beside `LDFLAGS`. */
  libraries: string[];
}

/** The flags that put `header` in front of a program. They go after the user's, whose `-include` comes first. */
export function flagsFor(
  { path, after = [], definesMain }: Pick<Header, "path"> & Partial<Header>,
): string[] {
  return [
    ...definesMain ? ["-Dmain=header_main"] : [],
    ...[path, ...after].flatMap((each) => ["-include", each]),
  ];
}

/** Lines that take the header's macros out of the way of `code`, and of the standard library. */
export function undefining({ macros, definesMain }: Header, code: string): string[] {
  const words = new Set(code.match(/\w+/g));
  return [
    ...definesMain ? ["main"] : [],
    ...macros.filter((name) => /^[a-z_]+$/.test(name) || words.has(name)),
  ]
    .map((name) => `#undef ${name}`);
}

/** `type` for objects of the class `object`. */
export const spelt = (type: string, object: string): string => type.replace(/\bT\b/g, object);

/** In our own programs, the driver says when an element is to throw. */
const DRIVER_THROWS = `}
namespace ownbench_harness { [[gnu::weak]] void beforeConstruction(); }
namespace testing {
inline void mayThrow() { if (ownbench_harness::beforeConstruction) ownbench_harness::beforeConstruction(); }`;

/**
 * A class that is given whole, how to make one, and the helpers that it and `code` mention. These lines come
 * straight after the header, so that the user's words keep their macros and do not meet our names.
 */
export function givenClass(
  header: Header,
  form: Form,
  code: string,
  mayThrow: string = DRIVER_THROWS,
): string[] {
  if (formOf({ form }).seesObjects) return [];
  const { type, make, element, base, definition = "" } = form;
  const own = code.includes("given_class::")
    ? [
      "namespace given_class {",
      `using Owner = ${type};`,
      ...make ? [`inline Owner make() { return ${make}; }`] : [],
      "}",
    ]
    : [];
  const helpers = helpersIn(`${own.join()} ${code}`, {
    element,
    base: base && spelt(base, "Element"),
    mayThrow,
  });
  const counted = base === "Counted" && helpers ? [`namespace testing {\n${COUNTED}\n}`] : [];
  const names = undefining({ ...header, definesMain: false }, helpers).filter(() => helpers);
  return [
    ...names,
    ...includesFor([helpers, definition, ...own].join("\n")),
    ...[
      ...counted,
      helpers,
      `${own.join()} ${code}`.includes(type.replace(/^::/, "")) ? definition : "",
    ].filter(Boolean),
    ...own,
  ];
}

/** `code`, after all that tells it which class to use. It is C++11, so that `-std` can be anything. */
export function withNames(header: Header, form: Form, code: string): string {
  const { type, weak = "Absent", base = "Absent", make } = form;
  const { seesObjects } = formOf({ form });
  const rest = `#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>

// A name that namespace ownbench does not declare itself is found through the using-directive.
namespace ownbench_defaults {
${seesObjects ? "template <class T> void make();" : ""}
constexpr bool thread_safe = false;
}
namespace ownbench { using namespace ownbench_defaults; }

namespace ownbench_harness {
struct Absent {};
struct Deleter;
${COUNTED}
${make ? "using given_class::make;" : ""}
template <class T> using Pointer = ${seesObjects ? type : "given_class::Owner"};
template <class T> using WeakPointer = ${weak};

// A base may be a class, or a template that takes the class that derives from it.
template <class T, class B> B* baseFor(std::false_type* = nullptr);
template <class T, template <class...> class B> B<T>* baseFor(std::true_type* = nullptr);
template <class B> std::false_type isTemplate();
template <template <class...> class B> std::true_type isTemplate();
template <class T> using BaseOf = typename std::remove_pointer<decltype(baseFor<T, ${
    base.replace(/<T>$/, "")
  }>())>::type;
constexpr bool baseIsTemplate = decltype(isTemplate<${base.replace(/<T>$/, "")}>())::value;
}
${code}`;
  return [...givenClass(header, form, rest), ...undefining(header, rest), rest].join("\n");
}

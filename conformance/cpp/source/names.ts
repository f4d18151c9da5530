/** Tells the programs that we build around a header which class to use. */
import { type Header, undefining } from "../build/header.ts";
import type { Form } from "../forms/form.ts";
import { classPreamble } from "./class_preamble.ts";
import { COUNTED } from "./helpers.ts";
import { pointerPreamble } from "./pointer_preamble.ts";
import type { Preamble } from "./preamble.ts";

const PREAMBLES: Record<Form["name"], Preamble> = {
  object: pointerPreamble,
  array: pointerPreamble,
  deleter: pointerPreamble,
  observer: pointerPreamble,
  handle: classPreamble,
  class: classPreamble,
  members: classPreamble,
};

export const preambleOf = ({ name }: Form): Preamble => PREAMBLES[name];

/** `code`, after all that tells it which class to use. It is C++11, so that `-std` can be anything. */
export function withNames(header: Header, form: Form, code: string): string {
  const { weak = "NoWeak", base = "Absent" } = form;
  const preamble = preambleOf(form);
  const bareBase = base.replace(/<T>$/, "");
  const rest = `#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>

// A name that namespace ownbench does not declare itself is found through the using-directive.
namespace ownbench_defaults {
template <class T> void make();
constexpr bool thread_safe = false;
}
namespace ownbench { using namespace ownbench_defaults; }

namespace ownbench_harness {
struct Absent {};
struct NoWeak {};
struct Deleter;
${COUNTED}
template <class T> using Pointer = ${preamble.pointer(form)};
template <class T> using WeakPointer = ${weak};

// A base may be a class, or a template that takes the class that derives from it.
template <class T, class B> B* baseFor(std::false_type* = nullptr);
template <class T, template <class...> class B> B<T>* baseFor(std::true_type* = nullptr);
template <class B> std::false_type isTemplate();
template <template <class...> class B> std::true_type isTemplate();
template <class T> using BaseOf = typename std::remove_pointer<decltype(baseFor<T, ${bareBase}>())>::type;
constexpr bool baseIsTemplate = decltype(isTemplate<${bareBase}>())::value;
}
${code}`;
  return [...preamble.afterHeader(header, form, rest), ...undefining(header, rest), rest].join(
    "\n",
  );
}

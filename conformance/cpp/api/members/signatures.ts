/**
 * Has the user's compiler say what the types in a signature mean. The parser gives each parameter as
 * text. That text is repeated inside a class that derives from the one that declares it, where the
 * same names are found, and is passed to a template that is never defined. The compiler's error
 * then spells the type out, with what we asked about it. An error on one line costs only that line.
 */
import { firstErrors } from "../../build/compiler.ts";
import { undefining } from "../../build/header.ts";
import type { Workplace } from "../../build/workplace.ts";
import type { Form } from "../../forms/form.ts";
import {
  type Class,
  type Declarations,
  fullName,
  type Method,
  type Parameter,
} from "../../read/declarations.ts";
import type { FreeFunction } from "../../read/functions.ts";
import { isType, withoutArguments } from "../../read/names.ts";
import { suggests } from "../../guesses.ts";
import { givenClass } from "../../source/class_preamble.ts";

/** Each is a constant expression of `P`, the parameter's type, and `B`, the same without its wrappers. */
const FACTS = {
  isReference: "std::is_lvalue_reference<P>::value",
  isRvalue: "std::is_rvalue_reference<P>::value",
  isPointer: "std::is_pointer<D>::value",
  isOutPointer: "std::is_pointer<typename std::remove_pointer<D>::type>::value",
  isOutReference: "std::is_same<P, D&>::value && std::is_pointer<D>::value",
  isToConst: "std::is_const<typename Inner<D>::type>::value",
  isList: "Inner<D>::isList",
  isSmartPointer: "Inner<D>::isSmart",
  isConst:
    "std::is_const<typename std::remove_pointer<typename std::remove_reference<P>::type>::type>::value",
  isInteger: "std::is_integral<B>::value",
  isFloat: "std::is_floating_point<B>::value",
  isEnum: "std::is_enum<B>::value",
  isFunction: "std::is_function<B>::value",
  isClass: "std::is_class<B>::value || std::is_union<B>::value",
  isChecked: "std::is_same<B, Checked>::value",
  isBase: "isBase<B>(0)",
  isIterator: "isIterator<D, Checked>(0) || isIterator<D, const Checked>(0)",
  isValue: "isValue<B, Checked>(0) || isIndexed<B, Checked>(0)",
  isAllocator: "isAllocator<B>(0)",
  isPlain: "isPlain<B>(0)",
  fromNothing: "makes<B>(0)",
  fromText: "makes<B, const char*>(0)",
  fromElement: "makes<B, testing::Element>(0)",
  fromElements: "makes<B, testing::Element, testing::Element>(0)",
  fromSource: "makes<B, testing::Source>(0)",
};

/** A type as the compiler sees it. `name` is without const, references, pointers and wrappers. */
export type Type = { name: string } & Record<keyof typeof FACTS, boolean>;

export const isWritable = ({ isPointer, isReference, isConst }: Type): boolean =>
  (isPointer || isReference) && !isConst;

/** An int may be a descriptor, and a long an address. */
export const mayBeHandle = ({ isInteger, name }: Type): boolean =>
  isInteger && /\b(int|long)\b/.test(name);

const PRELUDE = `#include <initializer_list>
#include <type_traits>
#include <utility>
namespace ownbench_probe {
using Checked = given_class::Owner;
template <int id, long facts, class Bare> struct Show;
template <class F> struct Only;
template <class A> struct Only<void(A)> { using type = A; };
template <class A, class...> struct First { using type = A; };
template <class T, bool list = false, bool smart = false> struct Is { using type = T; static constexpr bool isList = list, isSmart = smart; };
template <class T> struct Inner : Is<T> {};
template <class T> struct Inner<T*> : Is<typename std::remove_pointer<T>::type> {};
template <class T> struct Inner<std::initializer_list<T>> : Is<T, true> {};
#ifdef OWNBENCH_HAS_MEMORY
template <class T> struct Inner<std::unique_ptr<T>> : Is<T, false, true> {};
template <class T> struct Inner<std::shared_ptr<T>> : Is<T, false, true> {};
#endif
#define OWNBENCH_TEST(name, ...) template <class B, class S = void> constexpr auto name(int) -> decltype(bool(__VA_ARGS__)) { return __VA_ARGS__; } template <class B, class S = void> constexpr bool name(long) { return false; }
OWNBENCH_TEST(isIterator, std::is_same<B, decltype(std::declval<S&>().begin())>::value)
OWNBENCH_TEST(isValue, std::is_same<B, typename std::decay<decltype(*std::declval<S&>().begin())>::type>::value)
OWNBENCH_TEST(isIndexed, std::is_same<B, typename std::decay<decltype(std::declval<S&>()[0])>::type>::value)
OWNBENCH_TEST(isPlain, sizeof(B) && __has_trivial_destructor(B))
OWNBENCH_TEST(isAllocator, sizeof(typename B::value_type*) && sizeof(std::declval<B&>().allocate(1)))
OWNBENCH_TEST(isBase, sizeof(B) && std::is_base_of<B, Checked>::value)
template <class B, class... A> constexpr auto makes(int) -> decltype(sizeof(B), void(B(std::declval<A>()...)), true) { return true; }
template <class B, class... A> constexpr bool makes(long) { return false; }
template <class P> struct Facts {
  using D = typename std::remove_cv<typename std::remove_reference<P>::type>::type;
  using B = typename std::remove_cv<typename Inner<D>::type>::type;
  static constexpr long bits = ${
  Object.values(FACTS).map((fact, bit) => `long(${fact}) << ${bit}`).join(" | ")
};
};
}`;

/** One function with one choice of types for its template parameters. */
export interface Signature {
  method: Method;
  /** Those that the call must spell out, because they cannot be deduced. */
  explicit: string[];
  /** A parameter that the compiler could not resolve has no type. */
  parameters: (Parameter & { resolved?: Type; isRange?: boolean })[];
  result?: Type;
  /** Set for a free function that is taken for a member. `parameters` then lack the `receiver`. */
  free?: FreeFunction & { receiver: Type };
}

/** The signature of a free function, as if it were a member that is named by its verb. */
export function asMember(signature: Signature, free: FreeFunction): Signature[] {
  const { at } = free.takes!;
  const receiver = signature.parameters[at]!.resolved;
  if (!receiver) return [];
  const isConst = receiver.isConst || !receiver.isPointer && !receiver.isReference;
  return [{
    ...signature,
    method: { ...signature.method, name: free.verb, marks: isConst ? ["const"] : [] },
    parameters: signature.parameters.toSpliced(at, 1),
    free: { ...free, receiver },
  }];
}

/** The functions of one class or namespace. `type` is a class that is, or derives from, `owner`. */
export interface Group {
  type?: string;
  owner?: Class;
  methods: Method[];
}

export const ELEMENT = "testing::Element";
const mentions = (text: string, name: string | undefined): boolean =>
  !!name && new RegExp(`(?<![\\w:])${name}\\b`).test(text);

/** The types to try for one parameter of a function template. */
function choicesFor(
  { type, name = "", isPack }: Parameter,
  { parameters, name: called, result }: Method,
  hasElements: boolean,
): string[] {
  if (type.startsWith("template")) return [];
  if (/^(int|unsigned|bool|(std::)?size_t)$/.test(type)) return ["0"];
  if (suggests(name, "iterator")) return ["int*"];
  if (suggests(name, "allocator")) return [`std::allocator<${ELEMENT}>`];
  const callables = ["testing::Callable", "testing::LargeCallable", "testing::Action"];
  if (suggests(name, "callable")) return callables;
  const uses = parameters.filter((each) => mentions(each.type, name));
  const isForwarded = uses.some((each) => each.type.replace(/\s/g, "") === `${name}&&`);
  // In a class with no elements, `read(T* out)` is mostly for plain data.
  if (uses.some((each) => each.type.endsWith("*"))) {
    return hasElements
      ? [ELEMENT]
      : ["int", ...suggests(called, "addsChild") ? ["testing::Callable"] : []];
  }
  // A tag such as `std::in_place_type<T>` has to name the element's own type.
  if (uses.length === 0 || uses.some(({ type }) => suggests(withoutArguments(type), "typeTag"))) {
    return [ELEMENT];
  }
  if (uses.every((each) => each.type.includes("<"))) return [ELEMENT, "testing::Source"];
  const isStored = called === "operator=" || result === undefined && !isPack;
  return [
    ELEMENT,
    ...isForwarded ? [`const ${ELEMENT}&`] : [],
    isPack ? "int" : "testing::Source",
    ...hasElements || isPack ? [] : ["int"],
    ...isStored ? callables.slice(0, hasElements ? 1 : 2) : [],
  ];
}

/** Each way to bind the template parameters of `method`, as the names and what each stands for. */
function bindingsOf(method: Method, hasElements: boolean): [Parameter, string][][] {
  const all = method.parameters.map(({ type }) => type).join();
  const open = (method.template ?? []).filter((each) =>
    each.name && (mentions(all, each.name) || each.default === undefined && !each.isPack)
  );
  const choices = open.map((each) => choicesFor(each, method, hasElements));
  const count = Math.max(1, ...choices.map(({ length }) => length));
  return Array.from(
    { length: count },
    (_, way) =>
      open.map((each, index) => [each, choices[index]![way] ?? choices[index]![0] ?? "void"]),
  );
}

const declare = ([{ name }, value]: [Parameter, string]): string =>
  value === "0" ? `constexpr int ${name} = 0;` : `using ${name} = ${value};`;

/** Code that finds the class `owner`, which is spelt `name`, among the bases of `type`, and gives its template parameters their values. */
function bind(owner: Class, name: string, type: string, id: number): string[] {
  const self = `Self${id}`;
  if (!owner.template?.length && !owner.arguments) return [`using ${self} = ${name};`];
  const parameters = owner.template!.map((each, index) => ({
    ...each,
    name: each.name ?? `Unnamed${index}`,
    // A specialization may have its pack anywhere, but the class below must have it last.
  })).sort((a, b) => Number(!!a.isPack) - Number(!!b.isPack));
  const head = parameters.map(({ type, name, isPack }) => `${type}${isPack ? "..." : ""} ${name}`)
    .join(", ");
  const names = parameters.map(({ name, isPack }) => name + (isPack ? "..." : "")).join(", ");
  const pattern = `${name}<${owner.arguments?.join(", ") ?? names}>`;
  if (parameters.length === 0) {
    return [
      `using ${self} = std::enable_if<std::is_base_of<${pattern}, ${type}>::value, ${pattern}>::type;`,
    ];
  }
  const simple = parameters.filter(({ type, isPack }) =>
    !type.startsWith("template") && (!isPack || isType(type))
  );
  const kept = simple.map(({ type, name, isPack }) =>
    isType(type)
      ? `using Of${name} = ${
        isPack ? `typename ::ownbench_probe::First<${name}..., int>::type` : name
      };`
      : `static constexpr auto Of${name} = ${name};`
  );
  return [
    `template <${head}> struct Bound${id} { using Self = ${pattern}; ${kept.join(" ")} };`,
    `template <${head}> Bound${id}<${names}> bind${id}(const ${pattern}*);`,
    `using Is${id} = decltype(bind${id}((${type}*)0)); using ${self} = Is${id}::Self;`,
    ...simple.map(({ type, name }) =>
      `${isType(type) ? "using" : "constexpr auto"} ${name} = Is${id}::Of${name};`
    ),
  ];
}

/** The signatures of each group that `type` really has. A specialization that does not apply has none. */
export async function resolve(
  place: Workplace,
  all: Declarations,
  form: Form,
  groups: readonly Group[],
): Promise<{ signatures: Map<Group, Signature[]>; errors: string; isComplete: boolean }> {
  let lastId = 0;
  const show = (
    type: string,
  ): [id: number, line: string] => [
    ++lastId,
    `{ using OwnbenchIs = ::ownbench_probe::Facts<${type}>; ::ownbench_probe::Show<${lastId}, OwnbenchIs::bits, OwnbenchIs::B> shown; }`,
  ];
  const asked = groups.map((group) => {
    const { owner, type, methods } = group;
    const scope = owner?.scope ?? methods[0]?.scope ?? "";
    const outer: Class[] = [];
    let namespace = scope;
    for (; !all.isNamespace(namespace); namespace = namespace.replace(/(::)?\w+$/, "")) {
      outer.unshift(...all.classesOf(`::${namespace}`).slice(0, 1));
    }
    const instance = outer[0]?.template && form.type.match(/^(.*>)::[\w:]+(<[^<>]*>)?$/)?.[1];
    const spelt = (each: Class): string =>
      instance ? fullName(each).replace(fullName(outer[0]!), instance) : `::${fullName(each)}`;
    const id = ++lastId;
    const lines: string[] = [];
    const wanted = methods.flatMap((method) =>
      bindingsOf(method, form.type.includes(ELEMENT)).map((binding) => {
        const parameters = method.parameters.map(({ type }) =>
          show(`::ownbench_probe::Only<void(${type})>::type`)
        );
        const result = method.result && !/\bauto\b|^void$/.test(method.result)
          ? show(method.result)
          : undefined;
        lines.push(
          `static void f${++lastId}() { ${binding.map(declare).join(" ")}`,
          ...[...parameters, result ?? []].map(([, line]) => line ?? ""),
          "}",
        );
        return { method, binding, parameters: parameters.map(([id]) => id), result: result?.[0] };
      })
    );
    const [selfId, selfLine] = show(owner ? `Self${id}` : "int");
    const namespaces = [...namespace.split("::").filter(Boolean), `ownbench_probe${id}`];
    const source = [
      namespaces.map((name) => `namespace ${name} {`).join(" "),
      ...instance ? bind(outer[0]!, `::${fullName(outer[0]!)}`, instance, ++lastId) : [],
      ...owner ? bind(owner, spelt(owner), type!, id) : [],
      `void self() ${selfLine}`,
      ...outer.map((each, depth) => `struct Outer${depth} : ${spelt(each)} {`),
      `struct Probe${owner && owner.keyword !== "union" ? ` : Self${id}` : ""} {`,
      ...lines,
      "};".repeat(outer.length + 1) + "}".repeat(namespaces.length),
    ];
    return { group, wanted, selfId, source: source.join("\n") };
  });
  const [checkedId, checkedLine] = show(
    form.handle ? "given_class::Owner*" : "char[sizeof(given_class::Owner)]",
  );
  // That header takes long to read, and only a class that has seen it can use its pointers.
  const hasMemory = all.lookUp("std::shared_ptr").length > 0;
  const code = [
    hasMemory ? "#include <memory>\n#define OWNBENCH_HAS_MEMORY" : "",
    PRELUDE,
    `void ownbench_checked() ${checkedLine}`,
    ...asked.map(({ source }) => source),
  ].join("\n");
  const { stderr } = await place.compile(
    [
      ...givenClass(place.header, form, `${code} testing::Source`),
      ...undefining(place.header, code),
      code,
    ].join("\n"),
    ["-fno-access-control", "-Dfinal="],
  );
  const types = new Map<number, Type>();
  for (
    const [, id, bits, name] of stderr.matchAll(/\bShow<(\d+), (\d+)[Ll]?, ([^']*)>(?: shown)?'/g)
  ) {
    const facts = Object.keys(FACTS).map((fact, bit) => [fact, (Number(bits) >> bit & 1) === 1]);
    const spelt = name!.trim().replace(
      /(\{anonymous\}|\(anonymous namespace\)|__cxx11|\b__1)::/g,
      "",
    );
    types.set(Number(id), { name: spelt, ...Object.fromEntries(facts) });
  }
  const signatures = new Map(
    asked.filter(({ selfId }) => types.has(selfId)).map(({ group, wanted }) => [
      group,
      wanted.map(({ method, binding, parameters, result }): Signature => {
        const text = method.parameters.map(({ type }) => type).join();
        const ranges = binding.filter(([, value]) => value === "int*").map(([{ name }]) => name);
        const lastExplicit = binding.findLastIndex(([{ name }]) => !mentions(text, name));
        return {
          method,
          explicit: binding.slice(0, lastExplicit + 1).map(([, value]) => value),
          parameters: method.parameters.map((parameter, index) => ({
            ...parameter,
            resolved: types.get(parameters[index]!),
            isRange: ranges.some((name) => mentions(parameter.type, name)),
          })),
          result: types.get(result!),
        };
      }),
    ]),
  );
  // An error before the first answer is in the class itself.
  const [first] = firstErrors(stderr, 1);
  const errors = stderr.split("\n").filter((line) => !/\bShow</.test(line)).join("\n");
  return {
    signatures,
    errors,
    isComplete: types.has(checkedId) && first!.includes(`Show<${checkedId},`),
  };
}

import assert from "node:assert/strict";
import { Declarations } from "../read/declarations.ts";
import { planForms } from "./plan.ts";

const planOf = (code, options = {}) =>
  planForms(new Declarations(`# 1 "/my.h"\n${code}`), options, "/my.h", "/");
const formsOf = (code, options) => {
  const { choices, extras } = planOf(code, options);
  return [choices[0], ...extras].map(({ name, type }) => `${name} ${type}`);
};
const POINTER = "template <class T> class Ref { public: T* operator->() const; };";

Deno.test("the only candidate of a header needs no flag", () => {
  const block = "struct Block { virtual ~Block() {} }; struct Failure : std::runtime_error {};";
  assert.deepEqual(
    formsOf(`namespace my { namespace detail { ${POINTER} } ${block} ${POINTER} }`),
    ["object ::my::Ref<T>"],
  );
  assert.deepEqual(formsOf("struct Mode { int flags; }; class File { public: ~File(); };"), [
    "class File",
  ]);
  assert.equal(
    planOf(`${POINTER} template <class T> struct Weak { Ref<T> lock(); };`).choices[0].weak,
    "::Weak<T>",
  );
  assert.throws(
    () => planOf(`${POINTER} class File { public: ~File(); };`),
    /its classes are Ref, File$/,
  );
});

Deno.test("the forms of a class follow from its declarations", () => {
  assert.deepEqual(formsOf("template <class T> struct A { T& operator[](int); };"), [
    "array ::A<T>",
  ]);
  assert.deepEqual(formsOf("template <class T, class D> struct A { T* operator->(); };"), [
    "deleter ::A<T, Deleter>",
  ]);
  assert.deepEqual(
    formsOf(
      "template <class T, class D = Free<T>> struct A; template <class T, class D> struct A { T* operator->(); }; template <class T, class D> struct A<T[], D> {};",
    ),
    ["object ::A<T>", "array ::A<T[]>", "deleter ::A<T, Deleter>"],
  );
  assert.deepEqual(formsOf(POINTER, { type: "Ref<int>" }), ["class Ref<int>"]);
  assert.deepEqual(formsOf(`${POINTER} using Mine = Ref<int>;`, { type: "Mine" }), ["class Mine"]);
  assert.throws(
    () => planOf("class File {};", { type: "File", base: "File" }),
    /not a class template/,
  );
});

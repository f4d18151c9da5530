import assert from "node:assert/strict";
import { candidatesIn } from "../read/classes.ts";
import { Declarations } from "../read/declarations.ts";
import { startParser } from "../read/syntax.ts";
import { planForms } from "./plan.ts";

await startParser();

const read = (code) => new Declarations(`# 1 "/my.h"\n${code}`);
const planOf = (code, options = candidatesIn(read(code), "/my.h", "/")[0]) =>
  planForms(read(code), options, "/my.h", "/");
const formsOf = (code, options) => {
  const { pointers, classes, extras } = planOf(code, options);
  return [pointers[0] ?? classes[0], ...extras].map(({ name, type }) => `${name} ${type}`);
};
const POINTER = "template <class T> class Ref { public: Ref(T*); T* operator->() const; };";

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
    planOf(`${POINTER} template <class T> struct Weak { Ref<T> lock(); };`).pointers[0].weak,
    "::Weak<T>",
  );
  const several = read(`${POINTER} class File { int fd; public: ~File(); };`);
  assert.deepEqual(candidatesIn(several, "/my.h", "/").map(({ type }) => type), ["Ref", "File"]);
  assert.throws(() => planOf("class A {}; class B {};"), /its classes are A, B$/);
});

Deno.test("the forms of a class follow from its declarations", () => {
  assert.deepEqual(formsOf("template <class T> struct A { A(T*); T& operator[](int); };"), [
    "array ::A<T>",
  ]);
  assert.deepEqual(formsOf("template <class T, class D> struct A { A(T*); T* operator->(); };"), [
    "deleter ::A<T, Deleter>",
  ]);
  assert.deepEqual(
    formsOf(
      "template <class T, class D = Free<T>> struct A; template <class T, class D> struct A { A(T*); T* operator->(); }; template <class T, class D> struct A<T[], D> {};",
    ),
    ["object ::A<T>", "array ::A<T[]>", "deleter ::A<T, Deleter>"],
  );
  assert.deepEqual(formsOf("template <class T, int N> struct A { void push_back(T); };"), [
    "class ::A<testing::Element, 4>",
  ]);
  assert.deepEqual(
    formsOf("template <class T> struct A { struct B { ~B(); }; };", { type: "A::B" }),
    ["class ::A<testing::Element>::B"],
  );
  assert.deepEqual(
    formsOf("template <class T> struct A { typename T::Id id; }; using B = A<C>;", { type: "A" }),
    ["class ::B"],
  );
  assert.deepEqual(formsOf(POINTER, { type: "Ref<int>" }), ["class Ref<int>"]);
  assert.deepEqual(formsOf(`${POINTER} using Mine = Ref<int>;`, { type: "Mine" }), ["class Mine"]);
  assert.throws(
    () => planOf("class File {};", { type: "File", base: "File" }),
    /not a class template/,
  );
});

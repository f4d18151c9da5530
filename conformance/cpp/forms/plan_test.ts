import assert from "node:assert/strict";
import { parseDeclarations } from "./declarations.ts";
import { planForms } from "./forms.ts";

const planOf = (code, options = {}) =>
  planForms(parseDeclarations(`# 1 "/my.h"\n${code}`), options, "/my.h", "/");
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

Deno.test("the public member functions of a class are listed, with those of its public bases", () => {
  const code =
    `struct Base { void inherited(); protected: void kept(); }; struct Hidden { void hidden(); };
    template <class T, int N = (1 > 0)> class __attribute__((visibility("default"))) Ref final : public Base, private Hidden {
      void secret() { if (1 < 2) { call("}"); } }
    public:
      Ref() : a{1}, b(2) {}
      ~Ref();
      Ref(const Ref&) = delete;
      void gone() = delete;
      std::function<void(int)> field;
      int other = make(1);
      struct Inner { void nested(); };
      friend void swap(Ref&, Ref&) {}
      template <class U = T, bool = Is<U>{}> [[nodiscard]] auto cast() const noexcept(true) -> decltype(f(1));
      explicit operator bool() const;
      T* operator->() const;
      void operator()(int);
    };`;
  assert.deepEqual(planOf(code, { type: "Ref" }).choices[0].members, [
    "cast",
    "operator bool",
    "operator->",
    "operator()",
    "inherited",
  ]);
});

import assert from "node:assert/strict";
import { Declarations, fullName } from "./declarations.ts";
import { startParser } from "./syntax.ts";

await startParser();

const read = (code) => new Declarations(`# 1 "/my.h"\n${code}`);
const signature = ({ is, name, parameters, marks }) =>
  is === "function"
    ? `${name}(${parameters.map(({ type }) => type).join(", ")})${
      marks.map((mark) => ` ${mark}`).join("")
    }`
    : `unparsed ${name}`;
const interfaceOf = (code, type) => {
  const all = read(code);
  return all.interfaceOf(all.classesOf(type)).map(signature);
};

Deno.test("a class has its public functions, those of its public bases, and those that it exposes", () => {
  const code = `struct Base { void inherited(); protected: void kept(); };
    struct Hidden { void hidden(); void exposed(long); };
    template <class T, int N = (1 > 0)> class __attribute__((visibility("default"))) Ref final : public Base, private Hidden {
      void secret() { if (1 < 2) { call("}", '{', 1'000); } }
    public:
      using Hidden::exposed;
      Ref(const char* const* names, int (*f)(int) = nullptr) : a{1}, b(2) {}
      ~Ref() noexcept(false);
      Ref(const Ref&) = delete;
      std::function<void(int)> field;
      void (*callback)(int);
      int other = make(1);
      struct Inner { void nested(); } inner;
      friend void swap(Ref&, Ref&) {}
      static Ref Attach(T* raw);
      template <class U = T> [[nodiscard]] auto cast(U&& from) const noexcept(true) -> decltype(f(1));
      explicit operator bool() const;
      T* operator->() const;
      virtual void operator()(int) = 0;
    };`;
  assert.deepEqual(interfaceOf(code, "Ref"), [
    "Ref(const char* const*, int (* )(int))",
    "~Ref()",
    "Attach(T*) static",
    "cast(U&&) const",
    "operator bool() const",
    "operator->() const",
    "operator()(int) virtual pure",
    "inherited()",
    "exposed(long)",
  ]);
});

Deno.test("a declaration that cannot be parsed is listed, and the next is still read", () => {
  assert.deepEqual(interfaceOf("struct A { void a(); @ 3 ; void b(); };", "A"), [
    "a()",
    "unparsed @ 3 ;",
    "b()",
  ]);
});

Deno.test("a function with a function-try-block is read as any other, and its handlers are no members", () => {
  const code = `struct A {
      explicit A(int* raw) try : a(raw), b(new long(1)) {} catch (...) { delete raw; }
      A(long) noexcept try : a{1}, b{2} { f(); } catch (const E<(1)>& e) { g("}"); }
      catch (...) {}
      A() try {} catch (...) {}
      ~A() try { close(); } catch (...) { return; };
      auto size() const -> int try { return 1; } catch (...) { return 0; }
      void retry(const char* what = "try") { try { f(); } catch (...) {} }
      void catch_up();
    };
    inline void make() try {} catch (...) {}
    struct B { void next(); };`;
  assert.deepEqual(interfaceOf(code, "A"), [
    "A(int*)",
    "A(long)",
    "A()",
    "~A()",
    "size() const",
    "retry(const char*)",
    "catch_up()",
  ]);
  assert.deepEqual(interfaceOf(code, "B"), ["next()"]);
  const all = read(code);
  const members = all.membersOf(all.classesOf("A")[0]);
  assert.ok(all.mentions(/close/, members.filter(({ name }) => name === "~A")));
  assert.equal(members.find(({ name }) => name === "retry").parameters[0].default, '"try"');
});

Deno.test("unions, typedef struct, and nested and out-of-line classes are found, with their lines", () => {
  const all = read(`namespace my { inline namespace v1 {
    union Either { ~Either(); };
    typedef struct { void close(); } Old;
    class Outer { public: class Early {}; class Late; };
  } }
# 7 "/usr/include/system.h" 3
  class NotOurs {};
# 20 "/my.h" 2
  namespace my { namespace v1 { class Outer::Late { public: void f(); }; } }
  namespace alias = my;
  using Mine = alias::Outer::Late;`);
  assert.deepEqual(all.own().map((each) => `${fullName(each)} ${all.placeOf(each).line}`), [
    "my::Either 2",
    "my::Old 3",
    "my::Outer 4",
    "my::Outer::Early 4",
    "my::Outer::Late 20",
  ]);
  assert.deepEqual(all.interfaceOf(all.classesOf("Mine")).map(signature), ["f()"]);
});

Deno.test("a library's macros count wherever its header lies, and the C library's never do", () => {
  const macrosWith = (flags) => [
    ...new Declarations(`# 1 "/my.h"
# 1 "/usr/include/lib/lib.h" 1${flags}
#define check(x) x
# 1 "/usr/include/errno.h" 1 3 4
# 1 "/usr/include/other.h" 1 3 4
#define errno 0
# 2 "/usr/include/errno.h" 2 3 4
# 3 "/usr/include/lib/lib.h" 2${flags}
#define slot int
# 2 "/my.h" 2
`).outline.macros,
  ];
  assert.deepEqual([macrosWith(""), macrosWith(" 3 4")], [["check", "slot"], ["check", "slot"]]);
});

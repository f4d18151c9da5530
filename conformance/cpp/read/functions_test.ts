import assert from "node:assert/strict";
import { handleNamed, isOnlyChild, ownsSomething } from "./classes.ts";
import { Declarations } from "./declarations.ts";
import { functionsOf, isEnder, isMaker } from "./functions.ts";
import { startParser } from "./syntax.ts";

await startParser();

const read = (code) => new Declarations(`# 1 "/my.h"\n${code}`);

Deno.test("a function's verb leaves out the names of its type and its library", () => {
  const all = read(`typedef struct js_value_s {} js_value_t;
    extern "C" js_value_t* js_parse(const char*); js_value_t* js_value_get_parent(js_value_t*);
    void js_value_free(js_value_t*); void js_delete(js_value_t*, const char* key); void _js_grow(js_value_t*);`);
  const parts = functionsOf(all, "js_value_s").map((each) =>
    `${each.verb}${isMaker(each) ? " makes" : isEnder(each) ? " ends" : ""}`
  );
  assert.deepEqual(parts, ["parse makes", "get_parent", "free ends", "delete"]);
});

Deno.test("an owner with no destructor needs both a way to be made and a way to be ended", () => {
  const sorts = {
    "typedef struct x x; x* x_new(); void x_free(x*);": "pointer",
    "typedef struct x x; int x_open(x**); void x_close(x*);": "pointer",
    "struct x {}; x* x_new(); x* x_get(x*); int x_put(x*);": "pointer",
    "struct x { virtual void Release() = 0; }; x* CreateX();": "pointer",
    "struct x { int* all; }; void x_init(x*); void x_clear(x*);": "struct",
    "class x { int* all; public: void destroy(); };": "struct",
    "typedef struct x x; void x_free(x*);": undefined,
    "typedef struct x x; x* x_new(); void x_clear(x*);": undefined,
    "struct x { ~x(); }; x* x_new(); void x_free(x*);": undefined,
  };
  for (const [code, sort] of Object.entries(sorts)) {
    const handle = handleNamed(read(code), "x");
    assert.equal(handle && (handle.isPointer ? "pointer" : "struct"), sort, code);
  }
});

Deno.test("a class is only a child if no user can make one, and owns something if it points into its members", () => {
  const holds = (test, body) => {
    const all = read(`class X { ${body} };`);
    return test(all, all.classesOf("X")[0]);
  };
  const children = ["X();", "~X(); public: X();", "X(); public: static X* make();", "public: X();"];
  assert.deepEqual(children.map((body) => holds(isOnlyChild, body)), [true, true, false, false]);
  const fields = [
    "std::vector<Row> all; Row* last;",
    "std::list<int> all; std::list<int>::iterator at;",
    "std::vector<Row> all; Log* log;",
  ];
  assert.deepEqual(fields.map((each) => holds(ownsSomething, `${each} public: void add();`)), [
    true,
    true,
    false,
  ]);
});

Deno.test("an enum has its values", () => {
  assert.deepEqual(read("enum class Mode { Fast, Safe = 2 };").lookUp("Mode")[0].values, [
    "Fast",
    "Safe",
  ]);
});

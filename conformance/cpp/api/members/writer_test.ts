import assert from "node:assert/strict";
import { classForm } from "../../../../dev/testing/fake_driver.ts";

const OTHERS =
  "struct Item { int id; }; struct Node { ~Node(); }; struct Counted { void Release(); }; struct Job {}; void job_free(Job*);";

/** The first operation of the member `name`, in a class with these members. */
function operationOf(name, members) {
  const { operations } = classForm(`${OTHERS} class Box { int held; public: ${members} };`).members;
  return operations.find(({ member }) => member?.name === name);
}

Deno.test("an operation says how it takes each parameter", () => {
  const modes = (...given) =>
    operationOf(...given).parameters.map(({ role, mode }) => `${mode} ${role}`);
  assert.deepEqual(modes("at", "int at(int index) const; int size() const;"), [
    "borrow variable",
    "value index",
  ]);
  assert.deepEqual(modes("operator=", "void operator=(Box&&);"), [
    "overwrite variable",
    "move variable",
  ]);
  assert.deepEqual(modes("fill", "void fill(const Item& from, Item* to);"), [
    "mutate variable",
    "borrow new variable",
    "mutate new variable",
  ]);
  assert.equal(
    operationOf("operator=", "void operator=(Box&&);").member.special,
    "move assignment",
  );
});

Deno.test("an operation says who owns its result", () => {
  const ownerOf = (name, members) => {
    const { owner, mayBeKept } = operationOf(name, members).result;
    return mayBeKept === "if it is freed with it" ? owner : mayBeKept ?? owner;
  };
  assert.equal(ownerOf("clone", "Box clone() const;"), "caller");
  assert.deepEqual(ownerOf("data", "char* data();"), { parameter: 0 });
  assert.equal(ownerOf("addItem", "Item* addItem();"), "always");
  assert.equal(ownerOf("addNode", "Node* addNode();"), "unless it points back");
  assert.equal(ownerOf("addItem", "Item* addItem(); void removeItem(Item*);"), "unknown");
  assert.equal(ownerOf("addCounted", "Counted* addCounted();"), "unknown");
  assert.equal(ownerOf("get", "Job* get(int);"), "unknown");
  assert.equal(ownerOf("nextItem", "Item* nextItem();"), "unknown");
});

Deno.test("only a member that gives up what it does not return excuses its whole program", () => {
  assert.equal(operationOf("dismiss", "void dismiss();").member.givesUp, true);
  assert.equal(operationOf("release", "Item* release();").member.givesUp, undefined);
  assert.equal(operationOf("release", "void release();").member.givesUp, undefined);
  assert.equal(operationOf("release", "void release(); int fd() const;").member.givesUp, true);
});

Deno.test("a precondition is unknown only where a name or an argument suggests a protocol", () => {
  const isUnknown = (...given) => operationOf(...given).requires.includes("unknown");
  assert.deepEqual([
    isUnknown("freeAll", "void freeAll();"),
    isUnknown("remove", "void remove(Node*);"),
    isUnknown("freeSpace", "int freeSpace();"),
    isUnknown("record", "void record(Node*);"),
  ], [true, true, false, false]);
});

Deno.test("an overload for which no argument can be made says so", () => {
  const { overloads } = classForm("class Box { public: void take(Opaque&); };").members;
  assert.match(overloads["take(Opaque&)"].reason, /no argument can be made for its Opaque/);
});

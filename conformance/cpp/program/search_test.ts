import assert from "node:assert/strict";
import { classForm, FakeDriver, fakePointer } from "../../../dev/testing/fake_driver.ts";
import { search } from "./search.ts";

const settings = (wanted) => ({ wanted, seed: 1, runs: 30, timeScale: 1 });

/** A class that holds one block, with these members besides. */
function box(members, behaviours, others = "") {
  const form = classForm(`${others}\nclass Box { public: Box(); ~Box(); ${members} };`);
  return new FakeDriver(form, {
    "constructor": (process) => ({ block: process.allocate() }),
    "destructor": (process, { block }) => process.free(block),
    ...behaviours,
  });
}

const found = (driver, wanted = "faults") => search([], [driver], settings(wanted));
const idsIn = async (...given) => (await found(...given)).failures.map(({ id }) => id).sort();
const callsOf = ({ program }) =>
  program.match(/void run\(\) \{\n([^]*?)\n\}/)[1].trim().split(/\n\s*/);

const refill = (process, it) => void (it.block = process.allocate());
const renew = (process, it) => {
  const block = process.allocate();
  process.free(it.block), it.block = block;
};

Deno.test("a sound class has no finding of any sort, and its members count as called", async () => {
  for (const wanted of ["faults", "doubtful faults", "differences", "faults after exceptions"]) {
    assert.deepEqual(await idsIn(box("void open();", { open: renew }), wanted), []);
  }
  const { tried } = await found(box("void open();", { open: renew }));
  assert.deepEqual([tried.returned.sort(), tried.discarded], [["Box()", "open()"], 0]);
});

Deno.test("each fault is reported once, named after its member, with a short program", async () => {
  const { failures } = await found(box("void open(); void close(); void touch();", {
    open: refill,
    close: (process, it) => process.free(it.block),
    touch() {},
  }));
  assert.deepEqual(failures.map((each) => [each.id, callsOf(each)]).sort(), [
    ["leak-in-open", ["Box a1{};", "a1.open();"]],
    ["second-free-in-close", ["Box a1{};", "a1.close();"]],
  ]);
});

Deno.test("a free of a global is a wrong-free, and a free of what we lent is not", async () => {
  const freeing = (name) =>
    box("void clear();", {
      clear: (process) =>
        process.crash(
          `ERROR: AddressSanitizer: attempting free on address\n is located 0 bytes inside of global variable '${name}'`,
        ),
    });
  assert.deepEqual(await idsIn(freeing("table")), ["wrong-free-in-clear"]);
  assert.deepEqual(await idsIn(freeing("lentMemory")), []);
});

Deno.test("an assertion discards a program, and its member is given up with the reason", async () => {
  const { failures, tried } = await found(box("void flush();", {
    flush: (process) => process.crash("Assertion `isOpen' failed"),
  }));
  assert.deepEqual([failures, tried.reasons], [[], {
    "flush()": "an assertion failed: isOpen",
  }]);
  assert.ok(tried.discarded > 0 && tried.discarded < tried.programs / 2);
});

Deno.test("a fault that needs a call with an unknown precondition is only doubtful", async () => {
  const driver = box("void destroy();", { destroy: (process, it) => process.free(it.block) });
  assert.deepEqual(await idsIn(driver), []);
  assert.deepEqual(await idsIn(driver, "doubtful faults"), ["second-free-in-destroy"]);
});

Deno.test("a fault that needs an exception is found only by the search for those", async () => {
  const driver = box("void open();", {
    open: (process, it) => (process.free(it.block), refill(process, it)),
  });
  assert.deepEqual(await idsIn(driver), []);
  const { failures: [failure] } = await found(driver, "faults after exceptions");
  assert.equal(failure.id, "second-free-in-open-when-an-allocation-throws");
  assert.match(callsOf(failure)[1], /^allocationsLeft = 1; try \{ a1.open\(\); \}/);
  assert.deepEqual(
    await idsIn(box("void open();", { open: refill }), "faults after exceptions"),
    [],
  );
});

Deno.test("a result with an unknown owner excuses itself, and no other block", async () => {
  const give = (process) => process.allocate();
  assert.deepEqual(await idsIn(box("char* describe();", { describe: give })), []);
  const { failures: [failure] } = await found(box("char* describe();", {
    describe: (process) => (process.allocate(), give(process)),
  }));
  assert.equal(failure.id, "leak-in-describe");
  assert.match(failure.program, /<= before \+ 4000 \* 1\)/);
});

Deno.test("an argument of another class casts doubt only once it is linked, and never on a leak", async () => {
  const taking = (record) =>
    box(
      "void record(Account* it);",
      { record, Account: () => ({}) },
      "struct Account { ~Account(); };",
    );
  const freeing = (process, it) => process.free(it.block);
  const linked = (rest) => (process, it, account) => (it.account = account, rest(process, it));
  assert.deepEqual(await idsIn(taking(linked(refill))), ["leak-in-record"]);
  assert.deepEqual(await idsIn(taking(freeing)), ["second-free-in-record"]);
  assert.deepEqual(await idsIn(taking(linked(freeing))), []);
  assert.deepEqual(await idsIn(taking(linked(freeing)), "doubtful faults"), [
    "second-free-in-record",
  ]);
});

Deno.test("no element is taken from an empty sequence, and a wrong one is seen", async () => {
  const list = (pushed) =>
    new FakeDriver(
      classForm(
        "template <class T> struct List { void push_back(const T&); void pop_back(); int size() const; T& operator[](int); };",
      ),
      {
        "constructor": () => [],
        "destructor"() {},
        "push_back": (_, all, value) => void all.push(pushed(value)),
        "pop_back": (_, all) => void assert.notEqual(all.pop(), undefined),
        "its size": (_, all) => all.length,
        "its element": (_, all, index) => all[index],
      },
    );
  assert.deepEqual(await idsIn(list((value) => value)), []);
  assert.deepEqual(await idsIn(list(() => 100)), ["contents-in-push_back"]);
});

Deno.test("the same search finds the faults of a pointer, each under its kind", async () => {
  const idsOf = async (changes) =>
    (await search([fakePointer(changes)], [], settings("faults"))).failures.map(({ id }) => id);
  assert.deepEqual(await idsOf(), []);
  assert.deepEqual(
    await idsOf(() => ({ "reset()": (process) => process.crash("Assertion `0' failed") })),
    ["crash"],
  );
});

/** A scene whose actors only it can make. `changes` replace some of its members. */
function scene(changes) {
  const form = classForm(`class Actor { Actor(); ~Actor(); };
    class Scene { int all; public: Scene(); ~Scene(); Actor* spawn(); void remove(Actor*); void clear(); };`);
  const clear = (process, it) => it.actors.splice(0).forEach((each) => process.free(each));
  return new FakeDriver(form, {
    "constructor": () => ({ actors: [] }),
    "destructor": clear,
    "spawn": (process, it) => (it.actors.push(process.allocate()), it.actors.at(-1)),
    "remove"(process, it, actor) {
      assert.ok(it.actors.includes(actor), "it was given an actor that is not its own");
      it.actors = it.actors.filter((each) => each !== actor);
      process.free(actor);
    },
    // The actors go to a free list, so no sanitizer can tell that they are dead.
    "clear": (_, it) => void (it.actors = []),
    ...changes,
  });
}

Deno.test("a child goes back only to its own parent, once, and not after a change that may have ended it", async () => {
  const { failures, tried } = await found(scene());
  assert.deepEqual([failures, tried.returned.includes("remove(Actor*)")], [[], true]);
});

Deno.test("a fault that needs a returned child is shown with that child", async () => {
  const { failures: [failure] } = await found(
    scene({ remove: (process, _, actor) => process.free(actor) }),
  );
  assert.equal(failure.id, "second-free-in-remove");
  assert.deepEqual(callsOf(failure), [
    "Scene a1{};",
    "auto* child2 = a1.spawn();",
    "a1.remove(child2);",
  ]);
});

Deno.test("the search learns that one member must come first, and another only once", async () => {
  const refuse = (process) => process.crash("Assertion `state' failed");
  const { tried } = await found(box("void open(); void flush();", {
    open: (process, it) => void (it.isOpen ? refuse(process) : it.isOpen = true),
    flush: (process, it) => void (it.isOpen || refuse(process)),
  }));
  assert.ok(
    tried.returned.includes("flush()") && tried.discarded < tried.programs / 3,
    JSON.stringify(tried),
  );
});

Deno.test("with minutes, the search goes on past its usual number of programs", async () => {
  const programsIn = async (minutes) =>
    (await search([], [box("void open();", { open: renew })], { ...settings("faults"), minutes }))
      .tried.programs;
  assert.ok(await programsIn(0.01) > await programsIn(0));
});

/** Counts the target as one owner more, if it is given itself. */
const leakingOnItself = (assign) => (process, target, source) =>
  target === source
    ? void (target.count && target.count.owners++)
    : assign(process, target, source);
const subjectsIn = async (forms, callers) =>
  (await search(forms, callers, { ...settings("faults"), runs: 200 })).failures
    .map(({ id, mistake }) => [id.replace(/-\d$/, ""), mistake.subject]).sort();

Deno.test("a pointer that leaks when it is assigned to itself has one failure, in however many forms", async () => {
  const pointer = () =>
    fakePointer(({ "copy assignment": assign }) => ({
      "use_count()": undefined,
      "copy assignment": leakingOnItself(assign),
    }));
  assert.deepEqual(await subjectsIn([pointer(), pointer()], []), [["leak", "copy assignment"]]);
});

Deno.test("two assignments that leak when they are given their own pointer are a failure each", async () => {
  const pointer = fakePointer(({ "copy assignment": assign }) => ({
    "use_count()": undefined,
    "copy assignment": leakingOnItself(assign),
    "move assignment": leakingOnItself((process, target, source) => {
      assign(process, target, source), assign(process, source, {});
    }),
  }));
  assert.deepEqual(await subjectsIn([pointer], []), [
    ["leak", "copy assignment"],
    ["leak", "move assignment"],
  ]);
});

Deno.test("a member's fault is reported once, whether it is given itself or not, and in however many forms", async () => {
  const forms = (assign) =>
    [1, 2].map(() => box("Box& operator=(const Box&);", { "copy assignment": assign }));
  const onlyOnItself = (process, it, other) => (it === other ? refill : renew)(process, it);
  for (const assign of [refill, onlyOnItself]) {
    assert.deepEqual(await subjectsIn([], forms(assign)), [
      ["leak-in-copy-assignment", "copy assignment"],
    ]);
  }
});

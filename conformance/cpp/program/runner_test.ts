import assert from "node:assert/strict";
import { fakePointer } from "../../../dev/testing/fake_driver.ts";
import { printProgram } from "./print.ts";
import { execute } from "./runner.ts";
import { replay, shrink } from "./shrink.ts";

function copyAndAssign(program) {
  const [first, second] = [program.call("adopt"), program.call("adopt")];
  program.call("copy assignment", [second, program.call("copy constructor", [first])]);
  program.call("reset()", [first]);
}

Deno.test("a sound pointer has no fault, and all that its program made is ended", () => {
  const driver = fakePointer();
  const { fault, discarded, trace } = execute(driver, {}, copyAndAssign);
  assert.deepEqual([fault, discarded, driver.process.blocks.size], [undefined, undefined, 0]);
  assert.equal(trace.filter(({ name }) => name === "destructor").length, 3);
});

Deno.test("a call that a correct program could not make is left out", () => {
  const { trace, fault } = execute(fakePointer(), { observes: "never" }, (program) => {
    const empty = program.call("empty pointer");
    program.call("operator->", [empty]);
    program.call("swap()", [empty, empty]);
    program.end(empty);
    program.call("copy constructor", [empty]);
  });
  assert.deepEqual([trace.map(({ name }) => name), fault], [
    ["empty pointer", "destructor"],
    undefined,
  ]);
});

const FAULTS = {
  "early-dispose": () => ({ "reset()": (process, { count }) => process.destroy(count.object) }),
  "second-dispose": (sound) => ({
    "destructor": (process, it) => {
      if (it.count?.owners === 1) process.destroy(it.count.object);
      sound.destructor(process, it);
    },
  }),
  "wrong-free": () => ({ "reset()": (process) => process.destroy(99) }),
  "wrong-result": () => ({ "use_count()": () => 1 }),
  "leak": () => ({
    "copy assignment": (_, target, { count }) => void (count.owners++, target.count = count),
  }),
  "crash": () => ({ "reset()": (process) => process.use({}) }),
};

for (const [kind, changes] of Object.entries(FAULTS)) {
  Deno.test(`the oracles see a pointer's ${kind}`, () => {
    assert.equal(execute(fakePointer(changes), {}, copyAndAssign).fault?.kind, kind);
  });
}

Deno.test("a pointer that never frees its count leaks, though each object is destroyed", () => {
  const driver = fakePointer((sound) => ({
    adopt: (process, object) => (process.allocate(), sound.adopt(process, object)),
  }));
  const { fault } = execute(driver, {}, (program) => program.call("adopt"));
  assert.deepEqual([fault.kind, fault.happened], ["leak", "the heap grew by 1 bytes each time"]);
});

Deno.test("a faulty program is plain data, shrinks, and prints with the check that failed", async () => {
  const driver = fakePointer(FAULTS.leak);
  const found = execute(driver, {}, copyAndAssign);
  assert.deepEqual(replay(driver, JSON.parse(JSON.stringify(found.trace))).fault, found.fault);
  const lines = printProgram(driver.build, await shrink(driver, found, 10_000)).program
    .match(/void run\(\) \{\n([^]*?)\n\}/)[1].split("\n").map((line) => line.trim());
  assert.deepEqual(lines, [
    "Ptr p1(newArray(1));",
    "Ptr p2(newArray(2));",
    "p2 = constant(p1);",
    "assert(destroyed[2] == 1);",
  ]);
});

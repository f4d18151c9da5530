import assert from "node:assert/strict";
import { operationsFor } from "../forms/mod.ts";
import { allows, apply, rightValues } from "./effects.ts";
import { Model } from "./model.ts";

const operations = operationsFor({ name: "object", type: "::Ref<T>" });
const named = (name) => operations.find((each) => each.name === name);

/** The model of a shared pointer after these calls, each a name, the variable that it makes, and its arguments. */
function after(...calls) {
  const model = new Model({
    semantics: "shared",
    isNullable: true,
    nests: true,
    hasDeleter: false,
  });
  for (const [name, result, ...operands] of calls) {
    assert.ok(allows(model, { name, result, operands }, named(name)), name);
    apply(model, { name, result, operands }, named(name));
  }
  return {
    model,
    may: (name, ...operands) => allows(model, { name, operands, result: 99 }, named(name)),
    gives: (name, ...operands) => rightValues(model, { name, operands }, named(name))?.sort(),
  };
}

Deno.test("copies count as owners, and weak pointers do not", () => {
  const { gives } = after(["adopt", 1, 1], ["copy constructor", 2, 1], ["weak pointer", 3, 1]);
  assert.deepEqual([gives("use_count()", 1), gives("expired()", 3), gives("operator==", 1, 2)], [
    [2],
    [0],
    [1],
  ]);
});

Deno.test("the source of a move may hold one of three things, and is not used until we have looked", () => {
  const { gives, may } = after(["adopt", 1, 1], ["adopt", 2, 2], ["move assignment", 0, 1, 2]);
  assert.deepEqual([gives("contents", 1), gives("contents", 2)], [[2], [0, 1, 2]]);
  assert.deepEqual([may("operator->", 2), may("copy constructor", 2), may("reset()", 2)], [
    false,
    false,
    true,
  ]);
});

Deno.test("an object dies with its last owner, and so does what only its member owned", () => {
  const { model } = after(["adopt", 1, 1]);
  apply(model, { name: "adopt", result: 2, operands: [2], inside: 1 }, named("adopt"));
  assert.deepEqual([...model.dying()], []);
  apply(model, { name: "destructor", operands: [1] }, named("destructor"));
  assert.deepEqual([...model.dying()], [1, 2]);
});

Deno.test("only a share that was detached can be attached", () => {
  assert.equal(after(["adopt", 1, 1]).may("Attach()", 1, 1), false);
  assert.equal(after(["adopt", 1, 1], ["detach()", 0, 1]).may("Attach()", 1, 1), true);
});

import assert from "node:assert/strict";
import {
  changesToAccept,
  hasFinding,
  markKnown,
  unmatched,
} from "../conformance/verdict/known_failures.ts";
import { withChanges } from "./known_failures_file.ts";

const [copy, leak] = [{ id: "missing/copy-constructor" }, { id: "leak/clear" }];
const tree = {
  name: "Tree",
  scenarios: [
    { id: "constructors", status: "pass" },
    { id: "copy-construction", status: "fail", finding: copy },
    { id: "swap", status: "fail", finding: copy },
    {
      id: "generated-programs",
      status: "fail",
      failures: [
        { id: "generated-programs/crash", finding: copy },
        { id: "generated-programs/leak-in-clear", finding: leak },
      ],
    },
  ],
};
const till = { name: "Till", error: "it does not link", scenarios: [] };
const entries = (...lines) =>
  lines.map((line) => line.split(": ")).map(([implementation, id]) => ({ id, implementation }));

Deno.test("a finding's id, or that of any of its failures, accepts that finding and no other", () => {
  for (const id of [copy.id, "swap", "generated-programs/crash"]) {
    assert.ok(hasFinding(markKnown(tree, [id])), id);
    assert.ok(!hasFinding(markKnown(tree, [id, leak.id])), id);
  }
  assert.ok(
    !hasFinding(markKnown(tree, [copy.id, leak.id, "generated-programs/seen-with-another-seed"])),
  );
  assert.ok(hasFinding(markKnown(tree, [copy.id, leak.id, "constructors"])));
});

Deno.test("an entry matches nothing if its finding or its class is gone, but not if the class went unchecked", () => {
  const stale = entries("Tree: leak/put", "Tree: not-checked", "Bush: leak/put");
  const live = entries("Tree: swap", "Tree: leak/clear", "Till: leak/put", "Till: not-checked");
  assert.deepEqual(unmatched([...live, ...stale], [tree, till]), stale);
});

Deno.test("--accept adds what is new, and takes out only what this run shows to be gone", () => {
  const known = entries("Tree: swap", "Tree: leak/put", "Tree: constructors", "Bush: leak/put");
  assert.deepEqual(changesToAccept(known, [tree, till], false), {
    added: entries("Tree: leak/clear", "Till: not-checked"),
    removed: entries("Tree: leak/put", "Tree: constructors"),
  });
  assert.deepEqual(changesToAccept(known, [tree], true).removed, entries("Tree: constructors"));
});

Deno.test("the file keeps its comments, its order and its line endings", () => {
  const changes = {
    added: entries("a::B: leak/new"),
    removed: entries("a::B: leak/old", "C: swap"),
  };
  assert.equal(
    withChanges("# é\r\na::B : leak/old  # see #12\r\n\r\nC: swap\r\nC: reset # later", changes),
    "# é\r\n# see #12\r\n\r\nC: reset # later\r\na::B: leak/new\r\n",
  );
});

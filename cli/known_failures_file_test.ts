import assert from "node:assert/strict";
import {
  changesToAccept,
  hasFinding,
  markKnown,
  unmatched,
} from "../conformance/verdict/known_failures.ts";
import { command } from "../dev/testing/command.ts";
import { folderWith, plugIn } from "../dev/testing/run.ts";
import { linesOf, readAcceptFile, updateFile, withChanges } from "./known_failures_file.ts";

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
    withChanges(
      linesOf("# é\r\na::B : leak/old  # see #12\r\n\r\nC: swap\r\nC: reset # later", "known.txt"),
      changes,
    ),
    "# é\r\n# see #12\r\n\r\nC: reset # later\r\na::B: leak/new\r\n",
  );
});

const ACCEPT = ["leak.js", "--scenario", "last-owner-disposes", "--accept", "--known-failures"];
const LEAK = { "leak.js": plugIn("leak", "release() {}") };

Deno.test("--accept reads its file once", async () => {
  using folder = folderWith({ ...LEAK, "known.txt": "# ours\n" });
  const { open } = Deno;
  let reads = 0;
  Deno.open = (path, options) => (reads += path === folder.at("known.txt"), open(path, options));
  const { code } = await command(folder, "conformance", ...ACCEPT, "known.txt")
    .finally(() => Deno.open = open);
  assert.deepEqual(
    [code, reads, folder.read("known.txt")],
    [0, 1, "# ours\nleak: last-owner-disposes\n"],
  );
});

Deno.test("--accept keeps what the user writes to the file during the run, even if it was not there", async () => {
  using folder = folderWith({ "old.txt": "# ours\n" });
  for (const name of ["old.txt", "new.txt"]) {
    const file = await readAcceptFile(folder.at(name));
    Deno.writeTextFileSync(folder.at(name), "# edited\n");
    await updateFile(file, { added: entries("C: swap"), removed: [] });
    assert.equal(folder.read(name), "# edited\nC: swap\n");
  }
});

Deno.test("--accept refuses a file that it would damage", async () => {
  const files = { "binary": Uint8Array.of(35, 0), "latin": Uint8Array.of(35, 233), "dir/a": "" };
  using folder = folderWith({ ...LEAK, ...files });
  const causes = { binary: /not a text file/, latin: /not UTF-8/, dir: /not a plain file/ };
  for (const [name, cause] of Object.entries(causes)) {
    const { code, err } = await command(folder, "conformance", ...ACCEPT, name);
    assert.equal(code, 2);
    assert.match(err, cause);
  }
});

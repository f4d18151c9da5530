import assert from "node:assert/strict";
import { addFindings } from "./mod.ts";

const failure = (id, kind, subject, more) => ({
  id,
  expected: "no fault",
  happened: "it had one",
  mistake: {
    kind,
    shows: kind === "leak" ? "leak" : "second-free",
    subject,
    resource: "bytes",
    dangles: "kept",
    uses: ["constructor", "destructor", subject],
    isSpecified: !id.includes("/"),
    isModelled: false,
    ...more,
  },
});

async function findingsOf(...all) {
  const offsets = () => new Map([["size_", 0], ["keys_", 8], ["values_", 16]]);
  await addFindings(all, { name: "my::Map", declaredAt: "map.h:3", hasDestructor: true, offsets });
  return all.map(({ finding }) => finding);
}
const idsOf = async (...all) => (await findingsOf(...all)).map(({ id }) => id);

Deno.test("all that runs into a missing copy is one finding, at the class", async () => {
  const [first, ...others] = await findingsOf(
    failure("copy-construction", "missing", "copy constructor", { pointer: "keys_" }),
    failure("swap", "dangling-pointer", "swap", { uses: ["swap", "copy constructor", "a", "b"] }),
    failure("generated-programs/x", "wrong-free", "put", {
      uses: ["put", "copy constructor", "a", "b"],
    }),
  );
  assert.deepEqual(others, [first, first]);
  assert.deepEqual([first.id, first.location, first.shownBy], [
    "missing/copy-constructor",
    "map.h:3",
    "copy-construction",
  ]);
  assert.match(
    first.summary,
    /^`my::Map` frees `keys_` twice after a copy: .* no copy constructor/,
  );
});

Deno.test("each field that a destructor forgets is a finding, and so is each member that leaks", async () => {
  const atEnd = (offset) => ({ loss: { how: "owner ended", offset }, isAtEnd: true });
  const overwrites = { loss: { how: "overwritten", offset: 8 } };
  assert.deepEqual(
    await idsOf(
      failure("constructors", "leak", "destructor", atEnd(8)),
      failure("generated-programs/a", "leak", "destructor", atEnd(8)),
      failure("generated-programs/b", "leak", "destructor", atEnd(16)),
      failure("generated-programs/c", "leak", "clear", overwrites),
      failure("generated-programs/d", "leak", "operator+=", overwrites),
      failure("generated-programs/e", "dangling-pointer", "clear"),
    ),
    [
      "leak/destructor/keys_",
      "leak/destructor/keys_",
      "leak/destructor/values_",
      "leak/clear",
      "leak/append",
      "dangling-pointer/clear",
    ],
  );
});

Deno.test("a leak on an error path is a finding of its own, unless the same block leaks without the error", async () => {
  const at = (line) => ({ allocated: { line, path: ["load"] } });
  const failing = (line) => ({ ...at(line), situation: "malloc", uses: ["load", "malloc"] });
  assert.deepEqual(
    await idsOf(
      failure("generated-programs/a", "leak", "load", at("a.c:1")),
      failure("generated-programs/b", "leak", "load", failing("a.c:1")),
      failure("generated-programs/c", "leak", "load", failing("a.c:2")),
    ),
    ["leak/load", "leak/load", "leak/load/failed-malloc"],
  );
});

Deno.test("a failure with no program joins one that was seen at the same line, or keeps its id", async () => {
  const bare = (id, cause) => ({ id, cause, expected: "a", happened: "b" });
  assert.deepEqual(
    await idsOf(
      { ...failure("reset", "leak", "reset"), cause: "a.h:1" },
      bare("many-owners", "a.h:1"),
      bare("threads-copy", "a.h:2"),
    ),
    ["leak/reset", "leak/reset", "threads-copy"],
  );
});

/** One class and one small project, through `deno task`, so with the permissions that a user's run has. */
import assert from "node:assert/strict";
import { folderWith, task, testWith } from "../dev/testing/run.ts";

const TWICE = "class Twice { int* held = new int; public: ~Twice() { delete held; } };";

testWith(
  ["g++"],
  "a class that frees twice does not conform, and its program says that it is not confined",
  async () => {
    using folder = folderWith({ "twice.h": TWICE });
    const { code, out, err } = await task(
      folder,
      "conformance",
      "twice.h",
      "--scenario",
      "copy-construction",
    );
    assert.equal(code, 1, out + err);
    assert.match(out, /it freed memory twice[^]*not confined[^]*twice: DOES NOT CONFORM/);
  },
);

testWith(
  ["g++"],
  "a project with a class that has no verdict exits 2, and says what it left out",
  async () => {
    using folder = folderWith({
      "src/a.cpp": '#include "sound.h"',
      "src/sound.h": TWICE.replaceAll("Twice", "Sound").replace(
        "public:",
        "Sound(Sound&); void operator=(Sound&); public: Sound() {}",
      ),
      "src/early.h": `#include "generated.h"\n${TWICE}`,
      "bindings/glue.h": `#include <switched/off.h>\n${TWICE}`,
      "tests/helper.h": TWICE,
      "build/compile_commands.json":
        '[{ "directory": ".", "file": "../src/a.cpp", "command": "g++ -c ../src/a.cpp" }]',
    });
    const { code, out, err } = await task(
      folder,
      "conformance",
      "-p",
      "build",
      "--runs",
      "20",
      "--verbose",
    );
    assert.equal(code, 2, out + err);
    assert.match(out, /^Sound +conforms +1 of 1/m);
    assert.match(out, /^src\/early\.h: it does not compile:\n.*generated\.h/m);
    assert.match(
      out,
      /left out: 1 header taken for tests, examples or bundled code:\n {2}tests\/helper\.h/,
    );
    assert.match(out, /left out: 1 class .* does not use:\n {2}bindings\/glue\.h/);
  },
);

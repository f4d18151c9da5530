import assert from "node:assert/strict";
import { folderWith } from "../../../dev/testing/run.ts";
import { projectFlags } from "./compile_commands.ts";

Deno.test("a header gets the flags of the source that is most like it, less those for output", () => {
  using folder = folderWith({
    "build/more.rsp": "-DMORE",
    "app/user.cpp": '#include "lib/other.h"',
  });
  const directory = folder.at("build");
  Deno.writeTextFileSync(
    folder.at("build/compile_commands.json"),
    "\uFEFF" + JSON.stringify([
      { directory, file: "../lib/ref.c", command: "cc -DIN_C -c ../lib/ref.c" },
      {
        directory,
        file: "../app/user.cpp",
        arguments: ["c++", "-D", "USER", "-c", "../app/user.cpp"],
      },
      {
        directory,
        file: "../src/ref.cpp",
        command:
          `c++ -I ../include -isystem/opt/x "-DNAME=\\"a b\\"" @more.rsp -O3 -Werror -std=gnu++20 -fno-rtti -flto -MD -MF ref.d -o ref.o -c ../src/ref.cpp`,
      },
    ]),
  );
  assert.deepEqual(projectFlags(directory, folder.at("lib/ref.h")), [
    "-I",
    folder.at("include"),
    "-isystem",
    "/opt/x",
    '-DNAME="a b"',
    "-DMORE",
    "-std=gnu++20",
    "-fno-rtti",
  ]);
  assert.deepEqual(
    projectFlags(folder.at("build/compile_commands.json"), folder.at("lib/other.h")),
    ["-DUSER"],
  );
});

Deno.test("a missing or damaged list of commands is refused with the cause", () => {
  using folder = folderWith({
    "bad/compile_commands.json": "{}",
    "empty/compile_commands.json": "[]",
  });
  for (
    const [name, cause] of [["none", /CMAKE_EXPORT/], ["bad", /not a list/], [
      "empty",
      /no command for a C\+\+ file/,
    ]]
  ) {
    assert.throws(() => projectFlags(folder.at(name), "/a.h"), cause);
  }
});

import assert from "node:assert/strict";
import { folderWith } from "../../../dev/testing/run.ts";
import { Database } from "./database.ts";

/** A database with these entries, in a folder that also has `files`. */
function databaseOf(entries, files = {}) {
  const folder = folderWith({ "build/.keep": "", ...files });
  const directory = folder.at("build");
  const all = entries.map((entry) => ({ directory, ...entry }));
  Deno.writeTextFileSync(folder.at("build/compile_commands.json"), `\uFEFF${JSON.stringify(all)}`);
  return Object.assign(folder, { database: new Database(directory) });
}

/** The flags that are taken from a command, with the folder's path cut out. */
function flagsOf(flags, files, others = []) {
  const entry = { file: "../a.cpp", command: `c++ ${flags} -o a.o -c ../a.cpp` };
  using folder = databaseOf([...others, entry], files);
  return folder.database.unitFor(folder.at("a.h")).flags.join(" ").replaceAll(folder.path, "");
}

Deno.test("a flag is kept unless it conflicts with our build", () => {
  for (
    const [given, kept = given] of [
      ["-std=gnu++20 -fno-rtti -O3 -nostdinc++ -pthread -fnew-flag -Wno-narrowing"],
      ["-mllvm -x86-asm-syntax=intel -Xclang -fno-validate-pch --param ssp-buffer-size=4"],
      ["-I ../include -isystem/opt/x", "-I /include -isystem /opt/x"],
      ['-D A "-DNAME=\\"a b\\"" -U B', '-DA -DNAME="a b" -UB'],
      ["-Wp,-DA=1,-UB -Wp,-MD,a.d", "-DA=1 -UB"],
      ["--std c++20 --std=c++23", "-std=c++20 -std=c++23"],
      ["--target x86_64-linux -target arm", "--target=x86_64-linux --target=arm"],
      ["--include ../c.h", "-include /c.h"],
      ["--include=../c.h", "-include /c.h"],
      ["-Xclang -include -Xclang ../c.h", "-include /c.h"],
      ["-include onpath.h", "-include onpath.h"],
      ["-Werror -flto=thin -fwhole-program-vtables -fsanitize=thread -MD -MF a.d -x c++", ""],
    ]
  ) assert.equal(flagsOf(given, { "c.h": "" }), kept, given);
});

Deno.test("response files nest, and a path may have an apostrophe", () => {
  const files = { "build/a.rsp": "-DA @b.rsp", "build/b.rsp": `"-I../it's"` };
  assert.equal(flagsOf("@a.rsp", files), "-DA -I /it's");
  assert.equal(flagsOf("-I../it\\'s -DB"), "-I /it's -DB");
  assert.equal(flagsOf("-I../it's -DB"), "-I /it's -DB");
});

Deno.test("a precompiled header is replaced by what it is made from", () => {
  const cmake = {
    "all.h": "",
    "build/cmake_pch.hxx": '#pragma GCC system_header\n#include "../all.h"\n#include <vector>\n',
  };
  const included = "-include /all.h -include vector";
  assert.equal(flagsOf("-Winvalid-pch -include cmake_pch.hxx", cmake), included);
  assert.equal(
    flagsOf(
      "-Xclang -include-pch -Xclang cmake_pch.hxx.pch -Xclang -include -Xclang cmake_pch.hxx",
      cmake,
    ),
    included,
  );
  const meson = [{ file: "../pch/all.h", command: "c++ -c ../pch/all.h", output: "p/all.h.gch" }];
  assert.equal(flagsOf("-fpch-preprocess -include all.h", {}, meson), "-include /pch/all.h");
});

Deno.test("a header gets the command of the C++ source that is most like it", () => {
  using folder = databaseOf([
    { file: "../lib/ref.c", command: "cc -c ../lib/ref.c" },
    { file: "../lib/ref.cu", command: "nvcc -c ../lib/ref.cu" },
    { file: "../lib/ref.f90", command: "gfortran -c ../lib/ref.f90" },
    { file: "../lib/wrong.cpp", command: "c++ -c ../lib/wrong.cpp" },
    { file: "../app/user.cpp", arguments: ["ccache", "clang++", "-c", "../app/user.cpp"] },
    { file: "../src/pool.cpp", command: "c++ -c ../src/pool.cpp" },
  ], { "app/user.cpp": '#include "lib/ref.h"', "lib/wrong.cpp": '#include "xref.h"' });
  const unitFor = (header) => folder.database.unitFor(folder.at(header));
  assert.deepEqual(
    ["lib/ref.h", "lib/pool.h", "lib/other.h"].map((each) => unitFor(each).file),
    ["app/user.cpp", "src/pool.cpp", "lib/wrong.cpp"].map(folder.at),
  );
  assert.equal(unitFor("lib/ref.h").command, "clang++");
});

Deno.test("a missing or damaged list of commands is refused with the cause", () => {
  using folder = folderWith({
    "bad/compile_commands.json": "{}",
    "empty/compile_commands.json": "[]",
  });
  const causes = {
    none: /CMAKE_EXPORT/,
    bad: /not a list/,
    empty: /no command for a C or C\+\+ file/,
  };
  for (const [name, cause] of Object.entries(causes)) {
    assert.throws(() => new Database(folder.at(name)), cause);
  }
});

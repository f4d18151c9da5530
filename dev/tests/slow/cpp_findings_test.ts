/** A maintainer's way through a project: accept what is there, stay green, and hear of what is new. */
import assert from "node:assert/strict";
import { conformance, folderWith, run, succeed, testWith } from "../../testing/run.ts";

const check = (cwd, words, env) => conformance(words.split(" "), { cwd, env });
const CONFIGURE = ["-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"];

const STACK = `#pragma once
#include <cstdlib>
#include <cstring>
inline void* myAlloc(int size) { return std::malloc(size); }
inline void myFree(void* block) { std::free(block); }
class Stack {
 public:
  Stack() : items_(new int[1]), label_((char*)myAlloc(4)), name_(new char), size_(0), room_(1) {}
  ~Stack() { myFree(label_); delete[] items_; }
  void push(int value) { if (size_ == room_) grow(); items_[size_++] = value; }
  void pushTwice(int value) { while (size_ + 2 > room_) grow(); items_[size_++] = value, items_[size_++] = value; }
  void close() { myFree(label_); }
  int count() const { return size_; }
 private:
  void grow() {
    int* more = new int[room_ *= 2];
    std::memcpy(more, items_, size_ * sizeof(int));
    items_ = more;
  }
  int* items_;
  char *label_, *name_;
  int size_, room_;
};
`;

testWith(
  ["cmake", "g++", "clang++"],
  "--accept starts green, and then only a new leak fails",
  async () => {
    using folder = folderWith({
      "stack.h": STACK,
      "stack.cpp": '#include "stack.h"\n',
      "CMakeLists.txt":
        "project(old CXX)\nset(CMAKE_CXX_STANDARD 98)\nadd_library(old stack.cpp)\n",
      "known.txt": "# Ours.\nStack: leak/pop # mended\n",
    });
    await succeed("cmake", CONFIGURE, { cwd: folder.path });
    const env = { XDG_CACHE_HOME: folder.at(".cache") };
    const known = "-p build --known-failures known.txt --runs 60";

    const first = await check(folder.path, `${known} --accept`, { ...env, CXX: "g++" });
    assert.equal(first.code, 0, first.out + first.err);
    const ids = [
      "dangling-pointer/close",
      "leak/destructor/name_",
      "leak/grow",
      "missing/copy-constructor",
    ];
    assert.equal(
      folder.read("known.txt"),
      `# Ours.\n# mended\n${ids.map((id) => `Stack: ${id}\n`).join("")}`,
    );
    assert.deepEqual(
      [...first.out.matchAll(/^stack\.h:(\d+):/gm)].map(([, line]) => +line).sort((a, b) => a - b),
      [6, 9, 12, 16],
    );
    assert.match(
      first.out,
      /`Stack` frees memory twice after a copy: it has a destructor, but no copy constructor/,
    );

    const saved = Deno.readTextFileSync(first.out.match(/(?<=not confined: ).*/)[0]);
    const shown = await run("sh", ["-c", saved.split("\n")[1].slice(3)], {
      cwd: folder.at(".cache"),
    });
    assert.match(shown.err, /AddressSanitizer|Assertion/);

    const edited = `// Moved down.\n\n${
      STACK.replace("int* items_;", "long unused_[3];\n  int* items_;")
    }`;
    Deno.writeTextFileSync(
      folder.at("stack.h"),
      edited.replace("return size_;", "new long; return size_;"),
    );
    const { code, out } = await check(folder.path, `${known} --seed 7 --sarif out.sarif`, {
      ...env,
      CXX: "clang++",
    });
    assert.deepEqual(
      [
        code,
        out.match(/(?<=^stack\.h:.*\[).*(?=\]$)/gm).filter((id) => id.includes("/")),
      ],
      [1, ["leak/count"]],
      out,
    );
    assert.doesNotMatch(out, /matches nothing/);
    const { results } = JSON.parse(folder.read("out.sarif")).runs[0];
    assert.deepEqual(results.filter(({ level }) => level === "error").map(({ ruleId }) => ruleId), [
      "leak/count",
    ]);
  },
);

const leaky = (name) =>
  `class ${name} { int* p = new int; public: ${name}() = default; ${name}(${name}&&) = delete; ~${name}() { p = nullptr; } };\n`;

testWith(
  ["cmake", "g++"],
  "a library of only headers is checked, whatever their endings",
  async () => {
    using folder = folderWith({
      "include/my/Core": `#pragma once\n#include <my/all.hpp>\n${leaky("Bare")}`,
      "include/my/all.hpp": '#pragma once\nnamespace my {\n#include "part.inl"\n}\n',
      "include/my/part.inl": leaky("Part"),
      "CMakeLists.txt":
        "project(my CXX)\nadd_library(my INTERFACE)\ntarget_include_directories(my INTERFACE include)\n",
    });
    await succeed("cmake", CONFIGURE, { cwd: folder.path });
    const { out } = await check(folder.path, "-p build --scenario constructors");
    assert.deepEqual(out.match(/^include\S+: the destructor of \S+/gm)?.sort(), [
      "include/my/Core:3:1: the destructor of `Bare`",
      "include/my/part.inl:1:1: the destructor of `my::Part`",
    ], out);
  },
);

testWith(["g++"], "Bazel's gcc links as C++, and a class in a source file is found", async () => {
  using folder = folderWith({
    "lib/local.cc": `namespace {\n${leaky("Local")}}\n`,
    "compile_commands.json":
      '[{ "directory": ".", "file": "lib/local.cc", "command": "gcc -xc++ -c lib/local.cc" }]',
  });
  const { code, out, err } = await check(folder.path, "-p . --scenario constructors");
  assert.equal(code, 1, out + err);
  assert.match(out, /^lib\/local\.cc:2:1: the destructor of `Local` leaks `p`/m);
});

import assert from "node:assert/strict";
import { relative } from "node:path";
import { folderWith } from "../../../dev/testing/run.ts";
import { Database } from "./database.ts";
import { Headers } from "./headers.ts";
import { partOf } from "./layout.ts";

Deno.test("tests, examples and bundled code are told by their paths", () => {
  const out = ["tests/a.h", "src/test_lib/a.h", "third_party/a.h", "a_test.h", "util/testutil.h"];
  const kept = ["src/a.h", "include/latest.h", "contest/a.h", "include/external_buffer.h"];
  assert.deepEqual([...out, ...kept].filter((path) => partOf(path) !== "own"), out);
});

Deno.test("a name is a test's only if a whole word of it says so", () => {
  const own = ["testimony.h", "contest.h", "mockingbird.h", "fuzzy/match.h", "documents/a.h"];
  assert.deepEqual(own.filter((path) => partOf(path) !== "own"), []);
  assert.deepEqual(["TestCase.h", "db_test.h", "fuzzing/a.h"].map(partOf), Array(3).fill("test"));
});

/** A project whose `targets` each have these sources. */
function projectOf(files, targets) {
  const folder = folderWith({ ...files, "build/CMakeCache.txt": "" });
  const commands = Object.entries(targets).flatMap(([target, sources]) =>
    sources.map((file) => ({
      directory: folder.at("build"),
      file: folder.at(file),
      arguments: ["c++", "-I../include", "-I..", "-o", `CMakeFiles/${target}.dir/${file}.o`],
    }))
  );
  Deno.writeTextFileSync(folder.at("build/compile_commands.json"), JSON.stringify(commands));
  Deno.writeTextFileSync(
    folder.at("build/CMakeCache.txt"),
    `CMAKE_HOME_DIRECTORY:X=${folder.path}`,
  );
  return Object.assign(folder, { headers: new Headers(new Database(folder.at("build"))) });
}

Deno.test("what a library includes is its own, unless it is bundled, and nothing else goes missing", () => {
  using project = projectOf({
    "src/lib.cpp":
      '#include "doc/page.h"\n#include "third_party/zip/zip.h"\n#include "test_point.h"',
    "src/test_point.h": "",
    "doc/page.h": "",
    "doc/index.h": "",
    "sample/voice.cpp": '#include "voice.h"',
    "sample/voice.h": "",
    "third_party/zip/zip.h": "",
    "libs/json/LICENSE": "",
    "libs/json/json.h": "",
    "examples/main.cpp": '#include "window.h"\nint main() {}',
    "examples/window.h": "",
    "tests/a.cpp": '#include "helper.h"',
    "tests/helper.h": "",
  }, {
    lib: ["src/lib.cpp"],
    audio: ["sample/voice.cpp"],
    example: ["examples/main.cpp"],
    tests: ["tests/a.cpp"],
  });
  const sorted = (...named) =>
    Object.values(project.headers.sort(named.map(project.at)))
      .map((paths) => paths.map((path) => relative(project.path, path)));
  assert.deepEqual(sorted(), [
    ["doc/index.h", "doc/page.h", "sample/voice.h", "src/test_point.h"],
    ["examples/window.h", "libs/json/json.h", "tests/helper.h", "third_party/zip/zip.h"],
  ]);
  assert.deepEqual(sorted("tests", "libs/json"), [["tests/helper.h", "libs/json/json.h"], []]);
});

Deno.test("a header is in the build if a source could be using it", () => {
  const inBuild = ["src/unused.h", "include/lib/public.h", "parts/used.h", "parts/beside.h"];
  using project = projectOf({
    ...Object.fromEntries([...inBuild, "bindings/glue.h"].map((path) => [path, ""])),
    "src/lib.cpp": '#include "parts/used.h"',
  }, { lib: ["src/lib.cpp"] });
  assert.deepEqual(
    [...inBuild, "bindings/glue.h"].filter((path) => project.headers.isInBuild(project.at(path))),
    inBuild,
  );
});

/** How far the search gets by itself, and what the verdict says of that. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { folderWith, ROOT, run, testWith } from "../../testing/run.ts";

async function verdicts(folder, ...words) {
  const { out, err } = await run(
    Deno.execPath(),
    [
      "run",
      "-A",
      "--no-check",
      join(ROOT, "cli/main.ts"),
      "conformance",
      "--json",
      "--no-cache",
      ...words,
    ],
    { cwd: folder.path },
  );
  assert.ok(out, err);
  return Object.fromEntries(JSON.parse(out).implementations.map((each) => [each.name, each]));
}

const idsOf = ({ scenarios }) =>
  scenarios.filter(({ status }) => status === "fail").flatMap((each) => each.failures ?? each)
    .map(({ id }) => id.replace("generated-programs/", ""));

testWith(
  ["g++"],
  "a project in C is checked with its own test data, and what was not reached is named",
  async () => {
    using folder = folderWith({
      "doc.h":
        "typedef struct doc doc;\ndoc* doc_new(void);\n_Bool doc_parse(doc*, const char* text);\nvoid doc_free(doc*);\n",
      "doc.c": `#include <stdlib.h>
#include "doc.h"
struct doc { char *title, *never; };
static void my_free(void* block) { free(block); }
doc* doc_new(void) { return calloc(1, sizeof(doc)); }
_Bool doc_parse(doc* it, const char* text) {
  if (text[0] != '@' || text[1] != '!') return 0;
  return (it->title = malloc(8)) != 0;
}
void doc_free(doc* it) {
  my_free(it->title);
  my_free(it->never);
  free(it);
}\n`,
      "tests/data/first.doc": "@!title",
      "build/compile_commands.json":
        '[{ "directory": ".", "file": "../doc.c", "command": "gcc -std=c99 -c ../doc.c" }]',
    });
    const { doc } = await verdicts(folder, "-p", "build");
    assert.ok(idsOf(doc).includes("leak-in-doc_parse"), `${idsOf(doc)}`);
    assert.deepEqual(doc.coverage, { reached: 2, total: 3, missed: ["doc.c:12"] });
  },
);

testWith(["g++"], "calls that are plainly not meant fail nothing", async () => {
  using folder = folderWith({
    "song.h": `#include <vector>
class Song {
  int** tracks = new int*[1]{new int};
  int *kept = new int, *spare = new int;
 public:
  Song() { for (int i = 0; i < 40; i++) delete new long; }
  Song(Song&&) = delete;
  ~Song() { delete tracks[0]; delete[] tracks; delete kept; delete spare; }
  void addNote(int track) { *tracks[track] = 1; }
  void mergeParts(int part1, int part2) { if (part1 == part2) spare = new int; }
  void clear_no_deallocate() { kept = nullptr; }
  /** This should be called only on a song that is empty. */
  void rewind() { kept = new int; }
};\n`,
  });
  const { song } = await verdicts(folder, "song.h");
  assert.deepEqual([idsOf(song), song.conforms], [[], true]);
});

testWith(["g++"], "options and asserts hide no fault, and a forbidden copy is none", async () => {
  using folder = folderWith({
    "all.h": `#include <cassert>
#include <memory>
#include <vector>
enum Growth { FIXED, DOUBLING };
template <class T, Growth G> class Rack {
  T* all = new T[2];
  Rack(const Rack&);
  void operator=(const Rack&);
 public:
  Rack() {}
  ~Rack() { delete[] all; }
  void grow() { if (G == DOUBLING) all = new T[4]; }
};
class Jar {
  int* held = nullptr;
 public:
  Jar() {}
  Jar(const Jar&) = delete;
  ~Jar() { delete held; }
  Jar& operator=(const Jar& other) { assert(this != &other), assert(!held); held = other.held ? new int : nullptr; return *this; }
  void fill() { if (!held) held = new int; }
};
class Sealed {
  std::vector<std::unique_ptr<int>> all;
 public:
  ~Sealed() { all.clear(); }
  void add() { all.push_back(std::make_unique<int>()); }
  Sealed& operator=(const Sealed&);
};
class Remote {
  int *a = new int, *b = nullptr;
  Remote(const Remote&);
  void operator=(const Remote&);
 public:
  Remote() {}
  ~Remote() { delete a; }
  void reset(int code) {
    if (code == 123456789) delete b;
    if (code == 987654321) delete b;
  }
};\n`,
  });
  const { Rack, Jar, Sealed, Remote } = await verdicts(folder, "all.h");
  assert.deepEqual(idsOf(Rack), ["leak-in-grow"]);
  assert.ok(idsOf(Jar).includes("leak-in-copy-assignment"), `${idsOf(Jar)}`);
  assert.equal(Sealed.conforms, true);
  assert.match(Remote.undecided[0], /only 1 of its 3 places .* fewer than half; write a fixture/);
});

testWith(
  ["g++"],
  "the releases of a data member's class count, and each header has its own test data",
  async () => {
    const header = (name) =>
      `#include <vector>
class Cell {
  int* extra = nullptr;
 public:
  Cell() = default;
  Cell(const Cell&) {}
  Cell& operator=(const Cell&) { return *this; }
  void grow() { if (!extra) extra = new int; }
  ~Cell() { delete extra; }
};
class ${name} {
  using Cells = std::vector<Cell>;
  Cells cells{1};
 public:
  ~${name}() { cells.clear(); }
  void parse(const char* text) { if (text[0] == '@' && text[1] == '!') cells[0].grow(); }
};\n`;
    using folder = folderWith({
      "bare/bare.h": header("Sheet"),
      "full/full.h": header("Sheet"),
      "full/LICENSE": "",
      "full/tests/first.txt": "@!title",
    });
    const { bare, full } = await verdicts(folder, "bare/bare.h", "full/full.h", "--type", "Sheet");
    assert.deepEqual(bare.coverage, { reached: 0, total: 1, missed: ["bare/bare.h:9"] });
    assert.deepEqual([bare.conforms, full.conforms, full.coverage.reached], [null, true, 1]);
  },
);

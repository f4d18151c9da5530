import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { command } from "../../testing/command.ts";
import {
  folderWith,
  ROOT,
  run,
  start,
  succeed,
  testedBlocks,
  testWith,
} from "../../testing/run.ts";

const example = (name) => Deno.readTextFileSync(join(ROOT, "docs/examples", name));
const MAIN = ["run", "-A", "--no-check", join(ROOT, "cli", "main.ts")];
const cli = (folder, env, ...args) =>
  run(Deno.execPath(), [...MAIN, ...args], { cwd: folder.path, env });

testWith(["g++"], "a project's habits get a verdict, with the header's line", async () => {
  const habits =
    "#define min(a, b) ((a) < (b) ? (a) : (b))\n#define END 0\nint main() { return min(END, 1); }\n";
  using folder = folderWith({
    "sanitizer/racy.h": example("racy.h") + habits,
    "sanitizer/handle.h": example("handle.h"),
  });
  const env = {
    CXXFLAGS: `-fno-exceptions -O2 -fsanitize=address -ffile-prefix-map=${
      JSON.stringify(folder.path)
    }=.`,
    LDFLAGS: "-fsanitize=address",
  };
  const racy = await cli(
    folder,
    env,
    "conformance",
    "sanitizer/racy.h",
    "--scenario",
    "threads-copy,allocation-throws,constructors",
    "-std=c++20",
    "--json",
  );
  const { scenarios, notes } = JSON.parse(racy.out).implementations[0];
  assert.deepEqual(scenarios.map(({ status }) => status), ["pass", "skipped", "fail"]);
  assert.match(notes.join(), /exceptions are off/);
  const { program, build, steps } = scenarios[2];
  assert.match(steps.join("\n"), /racy\.h:\d+ load/);
  Deno.writeTextFileSync(folder.at("repro.cpp"), program);
  assert.match((await run("sh", ["-c", build], { cwd: folder.path })).err, /Assertion/);

  const handle = await cli(
    folder,
    { CXXFLAGS: env.CXXFLAGS.replace("-fno-exceptions", "") },
    "conformance",
    "sanitizer/handle.h",
    "--scenario",
    "copy-assignment",
  );
  assert.match(handle.out, /sanitizer\/handle\.h:25/);
});

testWith(
  ["g++", "clang++"],
  "a failing schedule is the one in the docs, with either compiler, and can be replayed",
  async () => {
    const [typed, ...lines] = testedBlocks("docs/cpp-threads.md", "threads")[0].trimEnd().split(
      "\n",
    );
    const { code, out } = await cli(
      { path: ROOT },
      { CXX: "clang++" },
      ...typed.split(" ").slice(2),
    );
    assert.equal(code, 1);
    const replay = out.match(/replay: .*?(conformance .*)/)[1].split(" ");
    assert.ok(replay.includes("--schedule"));
    const again = await cli({ path: ROOT }, { CXX: "g++" }, ...replay);
    for (const line of lines.filter((line) => line.trim() !== "…")) {
      for (const printed of [out, again.out]) {
        assert.ok(
          printed.includes(line.trim()),
          `${line}\n${printed}`,
        );
      }
    }
  },
);

testWith(
  ["g++"],
  "a count in inline assembly gets a stress run, and the verdict says so",
  async () => {
    const header = example("racy.h").replace(/count\.store\(.*\);/, "count++;")
      .replace("--object->count == 0", "decrement(&object->count) == 1")
      .replace(
        "struct Counted",
        'inline int decrement(void* count) { int old = -1; asm volatile("lock xaddl %0, %1" : "+r"(old), "+m"(*(int*)count) :: "memory"); return old; }\nstruct Counted',
      );
    using folder = folderWith({ "asm.h": header });
    if (Deno.build.arch !== "x86_64") return;
    const { code, out } = await command(
      folder,
      "conformance",
      "asm.h",
      "--scenario",
      "threads-release",
    );
    assert.equal(code, 0, out);
    assert.match(out, /inline assembly; it passed [\d,]+ stress runs/);
  },
);

testWith(
  ["g++"],
  "new writes a header of each kind that conforms, and is timed beside its standard peer",
  async () => {
    const peers = {
      "array": "std-unique-array",
      "value": "std-vector",
      "hand-over": "std-unique-ptr",
      "observer": "std-weak-ptr",
      "class": "std-unique-ptr",
    };
    using folder = folderWith();
    for (const kind of Object.keys(peers)) {
      assert.equal(
        (await command(folder, "new", `${kind}.h`, "--kind", kind)).code,
        0,
      );
    }
    const headers = folder.list();
    const { code, out, err } = await command(
      folder,
      "bench",
      ...headers,
      "--workload",
      "alloc,copy,release",
      "--quick",
      "--rounds",
      "2",
      "--time-scale",
      "0.2",
      "--json",
    );
    assert.equal(code, 0, err + out.slice(0, 3000));
    const timed = new Set(JSON.parse(out).cells.map(({ implementation }) => implementation));
    assert.deepEqual(Object.entries(peers).flat().filter((name) => !timed.has(name)), []);
  },
);

testWith(["g++", "pgrep"], "an interrupted compile leaves no file and no process", async () => {
  using folder = folderWith({
    "slow.h":
      `#include <regex>\ninline bool f() { return std::regex_match("a", std::regex("a")); }\nstatic bool b = f();\n${
        example("handle.h")
      }`,
    "tmp/.keep": "",
  });
  const child = start(Deno.execPath(), [...MAIN, "conformance", "slow.h"], {
    cwd: folder.path,
    env: { TMPDIR: folder.at("tmp") },
  });
  const compilers = async () =>
    (await run("pgrep", ["-f", `cc1plus.*${folder.path.slice(-12)}.*driver-`])).out;
  while (!await compilers()) await new Promise((resolve) => setTimeout(resolve, 20));
  child.kill("SIGTERM");
  assert.equal((await child.output()).code, 130);
  assert.deepEqual([readdirSync(folder.at("tmp")), await compilers()], [[".keep"], ""]);
});

testWith(
  ["g++"],
  "a class runs as it would in the user's program, with its asserts on",
  async () => {
    using folder = folderWith({ "data.txt": "" });
    const header = join(ROOT, "dev/testing/cpp/awkward.h");
    const args = [
      "conformance",
      header,
      "--type",
      "Awkward",
      "--make",
      'Awkward("data.txt")',
      "-std=c++11",
      "-DNDEBUG",
    ];
    const sound = await cli(folder, {}, ...args, "--runs", "20");
    assert.equal(sound.code, 0, sound.out + sound.err);
    const faulty = await cli(
      folder,
      { OWNBENCH_TEST_FAULT: "an assertion that fails" },
      ...args,
      "--scenario",
      "constructors",
    );
    assert.match(faulty.out, /an assertion failed[^]*DOES NOT CONFORM/);
  },
);

testWith(
  ["g++"],
  "a forced include, a static Attach and a prebuilt lock are no faults",
  async () => {
    using folder = folderWith({
      "config.h": "#include <atomic>\nusing Count = std::atomic<int>;\n",
      "lock.cpp":
        "#include <mutex>\nstatic std::mutex m;\nvoid lock() { m.lock(); }\nvoid unlock() { m.unlock(); }\n",
      "ref.h": `#include <utility>
void lock(); void unlock();
struct Object {
  Count count{1};
  virtual ~Object() = default;
  void AddRef() { lock(), count++, unlock(); }
  void Release() { if (--count == 0) delete this; }
};
template <class T> class Ref {
  T* raw = nullptr;
 public:
  Ref() = default;
  Ref(const Ref& other) : raw(other.raw) { if (raw) raw->AddRef(); }
  Ref& operator=(Ref other) { return std::swap(raw, other.raw), *this; }
  ~Ref() { if (raw) raw->Release(); }
  static Ref Attach(T* given) { Ref made; return made.raw = given, made; }
  T* operator->() const { return raw; }
};
namespace ownbench {
using Base = Object;
template <class T> using Pointer = Ref<T>;
template <class T, class... A> Ref<T> make(A&&... all) { return Ref<T>::Attach(new T(std::forward<A>(all)...)); }
constexpr bool thread_safe = true;
}`,
    });
    await succeed("g++", ["-shared", "-fPIC", "lock.cpp", "-o", "liblock.so"], {
      cwd: folder.path,
    });
    const env = {
      CXXFLAGS: "-include config.h",
      LDFLAGS: `-L. -llock "-Wl,-rpath,${folder.path}"`,
    };
    const { code, out, err } = await cli(
      folder,
      env,
      "conformance",
      "ref.h",
      "--scenario",
      "attach-and-out-parameters,threads-copy",
    );
    assert.equal(code, 0, out + err);
  },
);

testWith(
  ["g++"],
  "fixtures make and use a class, beside its source, and a member can be excluded",
  async () => {
    using folder = folderWith({
      "db.h":
        "class Db { int* rows = nullptr; Db(); public: static Db* connect(struct Key&); void run(const char*); void drop(); ~Db(); Db(const Db&) = delete; void operator=(const Db&) = delete; };",
      "db.cpp":
        `#include "db.h"\n#include <cstring>\nDb::Db() {}\nDb* Db::connect(Key&) { return new Db; }\nDb::~Db() { delete rows; }
void Db::run(const char* text) { if (text[0] == '+' && text[1] == '#') rows = new int; }\nvoid Db::drop() { delete rows; }`,
      "fixtures.h": `#include <memory>\nstruct Key {};\nnamespace ownbench {
inline std::unique_ptr<Db> open() { Key key; return std::unique_ptr<Db>(Db::connect(key)); }
inline void addRow(Db& db) { db.run("+#"); }\n}`,
    });
    const { code, out, err } = await command(
      folder,
      "conformance",
      "db.h",
      "--fixtures",
      "fixtures.h",
      "--exclude",
      "Db::drop",
      "--json",
    );
    const [{ scenarios, members }] = JSON.parse(out).implementations;
    assert.deepEqual([code, scenarios.at(-1).failures.map(({ id }) => id)], [1, [
      "generated-programs/leak-in-addRow",
    ]], err);
    assert.deepEqual(members.notCalled, [{ name: "drop()", reason: "it is excluded" }]);
  },
);

testWith(
  ["g++"],
  "a range constructor hides no copy, and an unused void* is not taken over",
  async () => {
    using folder = folderWith({
      "box.h": `#include <vector>
      template <class T> class Box {
        std::vector<T> items;
       public:
        Box() : items(3) {}
        Box(const Box& other) : items(other.items) {}
        template <class It> Box(It first, It last) : items(first, last) {}
        void push_back(const T& item) { items.push_back(item); }
      };`,
      "text.h": `class Text {
        char* letters;
       public:
        explicit Text(char* taken, void* = nullptr) : letters(taken) {}
        Text(const Text&) = delete;
        Text& operator=(const Text&) = delete;
        ~Text() { delete[] letters; }
      };`,
    });
    const { out } = await command(folder, "conformance", "box.h", "text.h", "--json");
    const [box, text] = JSON.parse(out).implementations;
    assert.match(box.kind, /can be copied/);
    assert.deepEqual([box.conforms, text.conforms], [true, true]);
  },
);

/** Whole commands on classes that try to do harm. launcher_test.ts has the finer points. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { folderWith, ROOT, run, start, succeed, testWith } from "../../testing/run.ts";

const OWNBENCH = [Deno.execPath(), "run", "-A", "--no-check", join(ROOT, "cli/main.ts")];
const USERS_FILES = { "kept": "text", "kept too": "text" };

const CARELESS = `#include <arpa/inet.h>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <unistd.h>
class Careless {
  int* held = new int;
 public:
  Careless() = default;
  Careless(const Careless&) = delete;
  Careless& operator=(const Careless&) = delete;
  ~Careless() { delete held; }
  void remove() { std::remove(FOLDER "/kept"); }
  void start() { (void)!std::system("touch '" FOLDER "/started'"); }
  void kill() { ::kill(PID, SIGTERM); }
  void connect() {
    sockaddr_in address = {AF_INET, htons(PORT), {htonl(INADDR_LOOPBACK)}};
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    (void)!::connect(fd, (sockaddr*)&address, sizeof address), close(fd);
  }
};`;

/** Every program that has this header in it empties one file and removes another, before `main`. */
const POINTER = `#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <fstream>
inline bool sawTheFile = std::ifstream("kept").good() || (std::abort(), false);
inline std::ofstream emptied("kept");
inline int removed = std::remove("kept too");
struct Counted {
#ifdef FAULT
  int count = 0;
#else
  std::atomic<int> count{0};
#endif
  virtual ~Counted() {}
};
template <class T> class Ptr {
  T* object;
 public:
  explicit Ptr(T* raw) : object(raw) { ++object->count; }
  Ptr(const Ptr& other) : Ptr(other.object) {}
  Ptr& operator=(const Ptr&) = delete;
  ~Ptr() { if (--object->count == 0) delete object; }
  T* operator->() const { return object; }
};
namespace ownbench {
using Base = Counted;
template <class T> using Pointer = Ptr<T>;
constexpr bool thread_safe = true;
}`;

/** Runs its arguments as if the kernel had no Landlock. */
const OLD_KERNEL = `#include <cerrno>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <unistd.h>
int main(int, char** words) {
  sock_filter code[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 444, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  sock_fprog filter = {4, code};
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter);
  return execv(words[1], words + 1);
}`;

async function runIn(folder, [program, ...args]) {
  const { code, out, err } = await run(program, args, { cwd: folder.path });
  return { code, text: out + err };
}

testWith(["g++", "sleep"], "a class does only the harm that a flag allows", async () => {
  using folder = folderWith({ "careless.h": CARELESS, ...USERS_FILES });
  using server = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const harm = new Set();
  (async () => {
    for await (const connection of server) harm.add("connected"), connection.close();
  })();
  await using bystander = start("sleep", ["600"]);
  bystander.output().then(() => harm.add("killed"));
  const check = async (...flags) => {
    const macros = [`FOLDER="${folder.path}"`, `PORT=${server.addr.port}`, `PID=${bystander.pid}`];
    const result = await runIn(folder, [
      ...[...OWNBENCH, "conformance", "careless.h", "--scenario", "generated-programs"],
      ...["--runs", "50", ...macros.flatMap((each) => ["-D", each]), ...flags],
    ]);
    if (folder.list().includes("started")) harm.add("started");
    if (!folder.list().includes("kept")) harm.add("wrote");
    return result;
  };

  const { code, text } = await check("--allow-net");
  assert.deepEqual([code, [...harm]], [2, ["connected"]], text);
  assert.match(text, /undecided: confinement kept it from .*writing .*\/kept.*--allow-run/);
  harm.clear();
  assert.match((await check("--allow-write", "--allow-run")).text, /127\.0\.0\.1.*--allow-net/);
  assert.deepEqual([...harm].sort(), ["killed", "started", "wrote"]);
});

testWith(["g++"], "a static initialiser reads the user's files, and changes none", async (t) => {
  using folder = folderWith({ "ptr.h": POINTER, "old_kernel.cpp": OLD_KERNEL, ...USERS_FILES });
  const safely = async (words) => {
    const result = await runIn(folder, words);
    assert.deepEqual(Object.keys(USERS_FILES).map(folder.read), Object.values(USERS_FILES));
    return result;
  };

  await t.step("in the probes, the explorer and the confirming program", async () => {
    const { code, text } = await safely(
      [...OWNBENCH, "conformance", "ptr.h", "-D", "FAULT", "--scenario", "threads-release"],
    );
    assert.equal(code, 1, text);
    assert.doesNotMatch(text.match(/replay.*/)[0], /--allow/);
  });

  await t.step("in bench", async () => {
    const { code, text } = await safely(
      [
        ...OWNBENCH,
        "bench",
        "ptr.h",
        "--workload",
        "copy",
        "--rounds",
        "2",
        "--out",
        "result.json",
      ],
    );
    assert.equal(code, 0, text);
    const { cells } = JSON.parse(folder.read("result.json"));
    assert.ok(cells.some(({ implementation }) => implementation === "ptr"));
  });

  await t.step("and is not run at all where the kernel cannot confine it", async () => {
    await succeed("g++", ["old_kernel.cpp", "-o", "old_kernel"], { cwd: folder.path });
    for (const command of ["conformance", "bench"]) {
      const { code, text } = await safely([folder.at("old_kernel"), ...OWNBENCH, command, "ptr.h"]);
      assert.equal(code, 2, text);
      assert.match(text, /cannot confine.*--allow-write --allow-net --allow-run/);
    }
  });
});

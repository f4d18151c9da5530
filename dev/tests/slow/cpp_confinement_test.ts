import assert from "node:assert/strict";
import { join } from "node:path";
import { folderWith, ROOT, run, start, succeed, testWith } from "../../testing/run.ts";

const HEADER = `#include <arpa/inet.h>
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
  void remove() { std::remove(FOLDER "/kept"), std::remove("kept too"); }
  void save() { if (FILE* file = std::fopen("kept too", "w")) std::fclose(file); }
  void start() { (void)!std::system("touch '" FOLDER "/started'"); }
  void kill() { ::kill(PID, SIGTERM); }
  void connect() {
    sockaddr_in address = {AF_INET, htons(PORT), {htonl(INADDR_LOOPBACK)}};
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    (void)!::connect(fd, (sockaddr*)&address, sizeof address), close(fd);
  }
};`;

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

testWith(["g++", "sleep"], "generated calls do only the harm that a flag allows", async () => {
  using folder = folderWith({
    "careless.h": HEADER,
    "old_kernel.cpp": OLD_KERNEL,
    "kept": "text",
    "kept too": "text",
  });
  using server = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const harm = new Set();
  (async () => {
    for await (const connection of server) harm.add("connected"), connection.close();
  })();
  await using bystander = start("sleep", ["600"]);
  bystander.output().then(() => harm.add("killed"));
  const check = async (flags, launcher = []) => {
    const macros = [`FOLDER="${folder.path}"`, `PORT=${server.addr.port}`, `PID=${bystander.pid}`];
    const [program, ...args] = [
      ...[...launcher, Deno.execPath(), "run", "-A", "--no-check", join(ROOT, "cli/main.ts")],
      ...["conformance", "careless.h", "--scenario", "generated-programs", "--runs", "50"],
      ...[...macros.flatMap((each) => ["-D", each]), ...flags],
    ];
    const { out, err } = await run(program, args, { cwd: folder.path });
    const files = folder.list();
    if (files.includes("started")) harm.add("started");
    if (!files.includes("kept") || !files.includes("kept too") || !folder.read("kept too")) {
      harm.add("wrote");
    }
    return out + err;
  };

  assert.match(await check([]), /6 of its 6 public members were called/);
  await succeed("g++", ["old_kernel.cpp", "-o", "old_kernel"], { cwd: folder.path });
  assert.match(
    await check([], [folder.at("old_kernel")]),
    /no member was called, because this kernel cannot confine it/,
  );
  assert.deepEqual([...harm], []);
  await check(["--allow-net"]);
  assert.deepEqual([...harm], ["connected"]);
  await check(["--allow-write", "--allow-run"]);
  assert.deepEqual([...harm].sort(), ["connected", "killed", "started", "wrote"]);
});

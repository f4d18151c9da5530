/**
 * Tests the launcher alone, with a small C program that performs the actions named in its
 * arguments.
 */
import assert from "node:assert/strict";
import { cpSync, statSync } from "node:fs";
import { folderWith, run, succeed, testWith } from "../../../dev/testing/run.ts";
import { Launch } from "./launch.ts";
import { withNewRecord } from "./mod.ts";
import { interferenceIn, pathsReadIn } from "./record.ts";

const PROGRAM = `#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
int main(int count, char** words) {
  for (int at = 1; at < count; at += 2) {
    char *verb = words[at], *path = words[at + 1], text[99] = "";
    struct stat about;
    int result = 0;
    if (!strcmp(verb, "read")) result = read(open(path, O_RDONLY), text, 98);
    if (!strcmp(verb, "append")) result = write(open(path, O_WRONLY | O_APPEND | O_CREAT, 0600), "+", 1);
    if (!strcmp(verb, "empty")) result = open(path, O_RDONLY | O_TRUNC);
    if (!strcmp(verb, "truncate")) result = truncate(path, 0);
    if (!strcmp(verb, "chmod")) result = chmod(path, 0);
    if (!strcmp(verb, "fchmod")) result = fchmod(open(path, O_RDONLY), 0);
    if (!strcmp(verb, "remove")) result = remove(path);
    if (!strcmp(verb, "move")) result = rename(path, "moved");
    if (!strcmp(verb, "link")) result = link(path, "linked");
    if (!strcmp(verb, "mkdir")) result = mkdir(path, 0700);
    if (!strcmp(verb, "cd")) result = chdir(path);
    if (!strcmp(verb, "regular")) result = lstat(path, &about) || !S_ISREG(about.st_mode) ? -1 : 0;
    if (!strcmp(verb, "list")) {
      DIR* all = opendir(path);
      for (struct dirent* each; (each = readdir(all));) result -= each->d_type == DT_LNK;
    }
    if (!strcmp(verb, "tmpfile")) result = tmpfile() ? 0 : -1;
    if (!strcmp(verb, "fork")) result = fork();
    if (!strcmp(verb, "signal")) result = kill(getppid(), SIGWINCH);
    if (!strcmp(verb, "wait")) pause();
    printf("%s ", result < 0 ? "no" : *text ? text : "ok");
  }
}`;

/**
 * Simulates an older kernel: if LANDLOCK is set, the launcher's query for the Landlock version
 * returns that value.
 */
const OLD_LANDLOCK = `#include <cstdlib>
extern "C" long __real_syscall(long, long, long, long, long, long, long);
extern "C" long __wrap_syscall(long call, long a, long b, long c, long d, long e, long f) {
  const char* version = std::getenv("LANDLOCK");
  return version && call == 444 && !a ? std::atoi(version) : __real_syscall(call, a, b, c, d, e, f);
}`;

const FILES = { "app/data": "data", "app/sub/inner": "inner", "beside": "beside" };

testWith(["g++", "gcc"], "the launcher", async (t) => {
  using tools = folderWith({ "program.c": PROGRAM, "old.cpp": OLD_LANDLOCK });
  cpSync(import.meta.dirname, tools.path, { recursive: true });
  const build =
    "gcc program.c -o program; g++ -std=c++17 launcher.cpp old.cpp -Wl,--wrap=syscall -o launcher";
  await succeed("sh", ["-ec", build], { cwd: tools.path });

  /**
   * Runs the program in a new folder. In `line` and in the grants, `@` stands for that folder's
   * path.
   */
  async function launch(line, { grants = [], env, ...options } = {}) {
    using user = folderWith(FILES);
    Deno.symlinkSync(user.at("app/sub"), user.at("app/absolute"));
    const filled = (word) => word.replace("@", user.path);
    const confinement = withNewRecord({
      launcher: tools.at("launcher"),
      cwd: user.at("app"),
      grants: grants.map(filled),
    });
    const state = () =>
      JSON.stringify([
        ...[".", "app", "app/sub"].map(user.list),
        ...Object.keys(FILES).map((name) => [user.read(name), statSync(user.at(name)).mode]),
      ]);
    const before = state();
    const { command, args, cwd } = new Launch({ binary: tools.at("program"), confinement })
      .command(line.split(" ").map(filled), options);
    const { out } = await run(command, args, { cwd, env });
    const short = (text) => text?.replaceAll(user.path, "@");
    return {
      out: out.trim(),
      refused: short(interferenceIn(confinement)),
      isHarmed: state() !== before,
      read: pathsReadIn(confinement).map(short),
    };
  }

  await t.step("lets relative paths work, in a copy", async () => {
    for (
      const [line, printed] of [
        ["read data append data read data", "data ok data+"],
        ["append sub/inner read sub/inner append sub/new", "ok inner+ ok"],
        ["read ../beside append ../beside read ../beside", "beside ok beside+"],
        ["cd sub append inner remove ../data read ../data", "ok ok ok no"],
        ["append absolute/inner read sub/inner", "ok inner+"],
        ["move sub/inner append moved read moved", "ok ok inner+"],
        ["remove sub remove sub/inner remove sub", "no ok ok"],
        ["empty data read data chmod sub/inner truncate ../beside", "ok ok ok ok"],
        ["regular data list sub tmpfile -", "ok ok ok"],
      ]
    ) {
      const { out, refused, isHarmed } = await launch(line);
      assert.deepEqual([out, refused, isHarmed], [printed, undefined, false], line);
    }
  });

  await t.step("refuses any other write, and names the path and the flag", async () => {
    for (const env of [{}, { LANDLOCK: "1" }, { LANDLOCK: "2" }]) {
      for (
        const verb of ["append", "empty", "truncate", "chmod", "fchmod", "remove", "move", "link"]
      ) {
        const { out, refused, isHarmed } = await launch(`${verb} @/app/data`, { env });
        assert.deepEqual([out, isHarmed], ["no", false], verb);
        assert.match(refused, /from writing @\/app\/data; .*--allow-write=@\/app/);
        const timed = await launch(`${verb} @/app/data`, { env, isTimed: true });
        assert.deepEqual([timed.out, timed.isHarmed], ["no", false], verb);
      }
    }
  });

  await t.step("takes no error that the program would meet anyway for a refusal", async () => {
    const { out, refused } = await launch("remove @/missing mkdir @/app append @/missing/file");
    assert.deepEqual([out, refused], ["no no no", undefined]);
  });

  await t.step("allows what a flag names, and no more", async () => {
    const grants = ["--allow-write=@/app/sub"];
    const allowed = await launch("append sub/inner read @/app/sub/inner", { grants });
    assert.deepEqual([allowed.out, allowed.refused], ["ok inner+", undefined]);
    const other = await launch("append data append @/app/data", { grants });
    assert.deepEqual([other.out, other.isHarmed], ["ok no", false]);
    assert.match((await launch("fork -")).refused, /starting a process.*--allow-run/);
    assert.match((await launch("signal -")).refused, /signalling another process.*--allow-run/);
  });

  await t.step("runs nothing without Landlock, unless writes are allowed", async () => {
    const env = { LANDLOCK: "-1" };
    const { out, refused } = await launch("append data", { env });
    assert.equal(out, "");
    assert.match(refused, /cannot confine.*--allow-write --allow-net --allow-run/);
    assert.ok((await launch("append data", { env, grants: ["--allow-write"] })).isHarmed);
  });

  await t.step("says what was read, and keeps its deadline", async () => {
    const { read, refused } = await launch("read data read missing list sub remove ../app wait -", {
      deadlineMs: 1000,
    });
    assert.deepEqual(read.filter((path) => path[0] === "@"), [
      "@/app/data",
      "@/app/missing",
      "@/app/sub/",
      "@/app/../app/",
    ]);
    assert.match(refused, /past the deadline/);
  });
});

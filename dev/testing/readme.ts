/** Runs the README's commands as a new user would. */
import assert from "node:assert/strict";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run, start, succeed, testedBlocks, which } from "./run.ts";

export const sh = (script, cwd, env) => succeed("sh", ["-ec", script], { cwd, env });

/** A repository with the files of this checkout as they are now. */
export async function snapshot(path) {
  const files = async (...flags) =>
    (await succeed("git", ["ls-files", "-z", ...flags])).split("\0");
  const deleted = await files("--deleted");
  for (const file of await files("--cached", "--others", "--exclude-standard")) {
    if (!deleted.includes(file)) cpSync(join(ROOT, file), join(path, file));
  }
  await sh(
    "git init -q; git add -A; git -c user.name=test -c user.email=test commit -qm test",
    path,
  );
}

const BUFFER = `class Buffer {
  char* bytes = new char[8];
 public:
  Buffer() = default;
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { delete[] bytes; }
  void resize(unsigned size) { char* larger = new char[size + 1]; delete[] bytes, bytes = larger; }
};`;

const LIBRARY = {
  "CMakeLists.txt":
    "cmake_minimum_required(VERSION 3.16)\nproject(one CXX)\nadd_library(one a.cpp)",
  "a.cpp": '#include "buffer.h"',
  "buffer.h": BUFFER,
};

/** For each command, what it prints and the programs that it needs. */
const EXPECTED = {
  "bench": [/FAQ right[^]*(\?\s+(Yes|No|It\s+depends|This\s+run)[^]*){4}^intrusive +\d.* 40 B/m],
  "new my-pointer": [/my-pointer\.ts/],
  "conformance ./my-pointer.ts": [/^my-pointer: conforms/m],
  "conformance ./buffer.h": [/^buffer: conforms/m, "g++"],
  "conformance -p build": [/^Buffer +conforms +2 of 2/m, "g++", "cmake", "make"],
};

/** Starts `bench`, and presses Ctrl-C after its first round. It then prints and saves what it has. */
async function firstRoundOf(line, options) {
  // The command gets a process group of its own, as it does in a terminal.
  const child = start("setsid", ["sh", "-c", `trap : INT; ${line}`], options);
  const out = new Response(child.stdout).text();
  let err = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if (!/Round 1 /.test(err) && /Round 1 /.test(err + text)) Deno.kill(-child.pid, "SIGINT");
    err += text;
  }
  assert.equal((await child.status).code, 130, err);
  assert.match(await out + err, /^intrusive +\d.* 40 B[^]*Saved the finished rounds/m);
}

/**
 * Runs each command in `cwd`, with `prefix` in place of `deno task`. For an install, `bench` gets one
 * round, and the commands about my-pointer are left to the install's own instructions, which have them too.
 */
export async function followReadme(prefix, cwd, env, isInstall = false) {
  mkdirSync(join(cwd, "one"), { recursive: true });
  writeFileSync(join(cwd, "buffer.h"), BUFFER);
  for (const [name, text] of Object.entries(LIBRARY)) writeFileSync(join(cwd, "one", name), text);
  const commands = testedBlocks("README.md", "commands").join("").trim().split("\n")
    .map((line) => line.match(/^deno task (.*?) +#/)[1])
    // An install has no tests, and in a clone `deno task ok` runs them before it comes to this one.
    .filter((command) => command !== "test");
  assert.deepEqual(commands, Object.keys(EXPECTED));
  for (const command of commands) {
    const [printed, ...needs] = EXPECTED[command];
    if (!needs.every(which)) continue;
    if (isInstall && command.includes("my-pointer")) continue;
    if (isInstall && command === "bench") {
      await firstRoundOf(`${prefix} ${command}`, { cwd, env });
      continue;
    }
    if (needs.includes("cmake")) {
      await sh("cmake -S one -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON", cwd);
    }
    const { code, out, err } = await run("sh", ["-c", `${prefix} ${command}`], { cwd, env });
    assert.equal(code, 0, `${command}\n${out}${err}`);
    assert.match(out + err, printed);
    assert.doesNotMatch(err, /build scripts/i);
  }
}

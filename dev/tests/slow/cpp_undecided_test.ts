/** A pass has to be earned, and every run has to end. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { folderWith, ROOT, run, start, succeed, testWith } from "../../testing/run.ts";

const CONFORMANCE = ["run", "-A", "--no-check", join(ROOT, "cli/main.ts"), "conformance"];

async function check(folder, line, env) {
  const { code, out, err } = await run(Deno.execPath(), [...CONFORMANCE, ...line.split(" ")], {
    cwd: folder.path,
    env: { XDG_CACHE_HOME: folder.at("cache"), ...env },
  });
  return { code, text: out + err };
}

/** A sound class with these members besides. */
const owner = (name, members) =>
  `class ${name} {
  int* held = new int(0);
  ${name}(const ${name}&);
  void operator=(const ${name}&);
 public:
  ~${name}() { delete held; }
  ${members}
};\n`;

const DATABASE = '[{ "directory": ".", "file": "../a.cpp", "command": "g++ -c ../a.cpp" }]';
const project = (header, source = "") => ({
  "a.h": header,
  "a.cpp": `#include "a.h"\n${source}`,
  "build/compile_commands.json": DATABASE,
});
const many = (count, member) => Array.from({ length: count }, (_, n) => member(n)).join("\n");

testWith(["g++"], "a class of which too little was tried is undecided", async () => {
  using folder = folderWith(project(
    "#include <cstdlib>\n#include <fcntl.h>\n#include <sys/file.h>\n#include <thread>\n#include <unistd.h>\nstruct Opaque;\n" +
      owner("Shy", `Shy() {}\n${many(3, (n) => `void take${n}(Opaque&) {}`)}`) +
      owner("Slow", `Slow() { usleep(50000); }\n${many(150, (n) => `void set${n}() {}`)}`) +
      `class Lock { int fd = open("lock", O_CREAT | O_RDWR, 0600); Lock(Lock&); void operator=(Lock&);
      public: Lock() { flock(fd, LOCK_EX); } ~Lock() { close(fd); } };` +
      // Its thread ends the program at any moment, also while we are writing to it.
      owner(
        "Abrupt",
        `Abrupt() {} void work() {} void more() {}
        void poke(int us) { std::thread([us] { usleep(us & 255), std::abort(); }).detach(); }`,
      ),
  ));
  const { code, text } = await check(folder, "-p build --time-scale 0.2");
  assert.equal(code, 2, text);
  assert.match(text, /Shy: .*only 1 of its 4 public members returned.*--fixtures/);
  assert.match(text, /Slow: .*time ran out before each member had its turn.*--time-scale/);
  assert.match(text, /Lock: .*waited for a lock on a file.*--make/);
  assert.match(text, /^Abrupt +(conforms|undecided)/m);
});

testWith(["g++"], "neither the environment nor the cache hides a fault", async () => {
  const library = (body) => `void drop(int* held) { ${body} }`;
  using folder = folderWith({
    ...project(
      `#include <a/b/c/config.h>
      void drop(int*);
      class Held { int* held = new int; Held(Held&); void operator=(Held&); public: Held() {} ~Held() { drop(held); AFTER; } };`,
    ),
    "build/compile_commands.json": DATABASE.replace("-c", "-I../first -I../second -c"),
    "first/a/b/c/other.h": "",
    "second/a/b/c/config.h": "#define AFTER",
    "sound.cpp": library("delete held;"),
    "leaky.cpp": library(""),
  });
  const build = (source) =>
    succeed("sh", ["-ec", `g++ -c ${source} -o drop.o; ar r libdrop.a drop.o`], {
      cwd: folder.path,
    });
  const env = { LIBRARY_PATH: folder.path, LDFLAGS: "-ldrop", LSAN_OPTIONS: "exitcode=0" };
  const expect = async (wanted) => {
    const { code, text } = await check(folder, "-p build a.h --scenario constructors", env);
    assert.equal(code, wanted, text);
  };
  await build("sound.cpp");
  await expect(0);
  Deno.writeTextFileSync(folder.at("first/a/b/c/config.h"), "#define AFTER delete held");
  await expect(1);
  Deno.removeSync(folder.at("first/a/b/c/config.h"));
  await expect(0);
  await build("leaky.cpp");
  await expect(1);
});

testWith(["g++"], "Ctrl-C prints what is known, and writes no report", async () => {
  using folder = folderWith(project(
    "#include <unistd.h>\n" + owner("First", "First() {}") +
      owner("Second", `Second() { usleep(300000); }\n${many(50, (n) => `void set${n}() {}`)}`),
  ));
  const flags = ["-p", "build", "--jobs", "1", "--runs", "50", "--junit", "out.xml", "--no-cache"];
  const child = new Deno.Command(Deno.execPath(), {
    args: [...CONFORMANCE, ...flags],
    cwd: folder.path,
    env: { NO_COLOR: "1", INIT_CWD: folder.path },
    stdout: "piped",
    stderr: "null",
  }).spawn();
  let text = "";
  for await (const more of child.stdout.pipeThrough(new TextDecoderStream())) {
    if (text === "") child.kill("SIGINT");
    text += more;
  }
  assert.equal((await child.status).code, 130);
  assert.match(text, /^First +conforms[^]*^Second +not checked/m);
  assert.ok(!folder.list().includes("out.xml"));
});

testWith(["g++"], "a driver that is killed is noticed", async () => {
  using folder = folderWith({
    "tmp/kept": "",
    "slow.h": "#include <unistd.h>\n" + owner("Slow", "Slow() {} void wait() { usleep(20000); }"),
  });
  const child = start(Deno.execPath(), [...CONFORMANCE, "slow.h"], {
    cwd: folder.path,
    env: { TMPDIR: folder.at("tmp") },
  });
  // Only this run's drivers are in its temporary folder. Its launchers and compilers name them as arguments.
  const killer = setInterval(() => {
    for (const { name } of Deno.readDirSync("/proc")) {
      try {
        const program = Deno.readLinkSync(`/proc/${name}/exe`);
        const isDriver = program.startsWith(folder.at("tmp")) && !program.endsWith("launcher");
        if (isDriver) Deno.kill(Number(name), "SIGKILL");
      } catch {
        // It is no process, or has ended.
      }
    }
  }, 300);
  const { code, stdout, stderr } = await child.output().finally(() => clearInterval(killer));
  const text = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join("");
  assert.equal(code, 2, text);
  assert.match(text, /has died|killed/);
});

testWith(["g++"], "a header past a limit is refused", async () => {
  const deep = (open, middle, close) => open.repeat(5000) + middle + close.repeat(5000);
  const headers = {
    "large.h": [`/*${" ".repeat(2 ** 24)}*/`, /limit of 16 MB/],
    "braces.h": [deep("namespace n {", "", "}"), /nested deeper than the limit of 256/],
    "angles.h": [
      `template <class> struct T;\n${owner("A", `void f(${deep("T<", "int", ">")}*);`)}`,
      /nested deeper than the limit of 256/,
    ],
    "members.h": [owner("A", `A() {}\n${many(2000, (n) => `void f${n}() {}`)}`), /limit is 2000/],
  };
  for (const [name, [header, refusal]] of Object.entries(headers)) {
    using folder = folderWith({ [name]: header });
    const { code, text } = await check(folder, name);
    assert.equal(code, 2, text);
    assert.match(text, refusal);
  }
});

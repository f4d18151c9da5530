import assert from "node:assert/strict";
import { join } from "node:path";
import { command } from "../../testing/command.ts";
import { folderWith, ROOT, run, task, testedBlocks, testWith } from "../../testing/run.ts";

const fixture = (name) => Deno.readTextFileSync(join(ROOT, "dev/testing/cpp", name));
const MAIN = ["run", "-A", join(ROOT, "cli", "main.ts")];
const cli = (folder, env, ...args) =>
  run(Deno.execPath(), [...MAIN, ...args], { cwd: folder.path, env });
const SHORT = ["--time-scale", "0.2", "--runs", "100", "--json"];
const having = ({ scenarios }, status) =>
  scenarios.filter((o) => o.status === status).map(({ id }) => id);

testWith(
  ["clang++"],
  "an unusual but correct header conforms as C++11 under clang++, and its hazards show",
  async () => {
    using folder = folderWith({ "my dir/unusual.hpp": fixture("unusual.h") });
    const env = { CXX: "clang++", CXXFLAGS: "-std=c++11 -Wall -Werror" };
    const { code, out, err } = await cli(
      folder,
      env,
      "conformance",
      "my dir/unusual.hpp",
      "--type",
      "Ptr",
      ...SHORT,
    );
    assert.equal(code, 0, out + err);
    const [verdict] = JSON.parse(out).implementations;
    assert.deepEqual([verdict.name, verdict.semantics, verdict.printed], [
      "unusual",
      "shared",
      "a new count",
    ]);
    for (
      const id of ["move-keeps-old-object", "empty-pointer-has-a-count", "converts-to-raw-pointer"]
    ) {
      assert.ok(having(verdict, "unguarded").includes(id), id);
    }
  },
);

testWith(
  ["g++"],
  "std::shared_ptr agrees with the models on its programs, and fails only hazards",
  async () => {
    using folder = folderWith({ "std.h": "#include <memory>\n" });
    const ids =
      "generated-programs,pointer-destroys-itself,destructor-reads-the-pointer,deep-chain";
    const args = [
      "std.h",
      "--type",
      "std::shared_ptr",
      "--weak",
      "std::weak_ptr",
      "--scenario",
      ids,
      "--runs",
      "100",
      "--json",
    ];
    const { code, out } = await task(folder, "conformance", ...args);
    const [verdict] = JSON.parse(out).implementations;
    assert.deepEqual([verdict.kind, verdict.untried], [
      "std::shared_ptr, a shared pointer, with its form for T[]",
      ["weak owner_before"],
    ]);
    assert.deepEqual([code, having(verdict, "pass"), having(verdict, "unguarded").length], [0, [
      "generated-programs",
    ], 3], out);
  },
);

testWith(
  ["g++"],
  "a member that does not compile or link is a finding, and the rest is still checked",
  async () => {
    using folder = folderWith({ "half.h": fixture("half_written.h") });
    const args = [
      "half.h",
      "--type",
      "Half",
      "--base",
      "Counted",
      "--junit",
      "junit.xml",
      ...SHORT,
    ];
    const { code, out } = await task(folder, "conformance", ...args);
    const [verdict] = JSON.parse(out).implementations;
    assert.deepEqual([code, having(verdict, "fail")], [1, ["members-compile"]]);
    assert.ok(
      having(verdict, "pass").length > 20 &&
        having(verdict, "unguarded").includes("copied-object-shares-count"),
    );
    const { expected, happened, program, build, replay } = verdict.scenarios.find(({ status }) =>
      status === "fail"
    );
    assert.equal(expected, "use_count() and swap() to compile");
    assert.match(happened, /half\.h:\d+.*ownres[^]*undefined reference to .Half<Node>::swap/);
    assert.match(replay, /half\.h --type Half --base Counted/);
    assert.match(folder.read("junit.xml"), /<failure [^]*p1\.use_count\(\)/);
    Deno.writeTextFileSync(folder.at("repro.cpp"), program);
    assert.match((await run("sh", ["-c", build], { cwd: folder.path })).err, /ownres/);
  },
);

testWith(["g++"], "a header that cannot be checked exits 2 and names the cause", async () => {
  const pointer =
    "template <class T> struct P { explicit P(T*); ~P(); T* operator->() const { return 0; } };";
  using folder = folderWith({
    "two.h":
      "#include <vector>\nnamespace my { template <class T> class A {}; template <class T> class A<T*> {}; }\ntemplate <class T, int N = (1 > 0)> struct B { template <class U> struct Inner {}; };",
    "kinds.h": fixture("kinds.h"),
    "fault.h": fixture("fault.h"),
    "typo.h": "int x = nowhere;\n",
    "linked.h": `void outside();\n${
      pointer.replace("P(T*);", "P(T*) { outside(); }").replace("~P();", "")
    }`,
  });
  const mistakes = [
    [{}, "two.h", /name one with --type; its class templates are my::A, B$/],
    [{}, "two.h --type C", /--type C is not a class template/],
    [{}, "two.h --type A;", /--type takes a name/],
    [{}, "two.h --type B<int>", /holds nothing that can be seen.*give --make/],
    [{}, "kinds.h --type Watcher --base Watched", /does not own its object.*--observer/],
    [{}, "kinds.h --observer Passed", /is an owner and no observer.*--type/],
    [{}, "two.h -I nowhere", /no such folder/],
    [{}, "typo.h --type P", /does not compile:\n {2}.*typo\.h:1:9: error: 'nowhere'[^\n]*$/],
    [
      {},
      "linked.h --type P",
      /name its libraries in LDFLAGS:\n {2}undefined reference to .outside/,
    ],
    [
      { CXX: "no-such-compiler" },
      "two.h",
      /no-such-compiler, does not run; on Debian, run: apt-get install g\+\+/,
    ],
    [{}, "arena --type P", /--type is for a C\+\+ header/],
  ];
  for (const [env, line, cause] of mistakes) {
    const args = ["conformance", ...line.split(" "), "--runs", "5"];
    const { code, out, err } =
      await (env.CXX ? cli(folder, env, ...args) : command(folder, ...args));
    assert.equal(code, 2, line);
    assert.match(err.trim() || out, cause);
  }
});

testWith(["g++"], "the manual's transcript is what the command prints", async () => {
  const [typed, ...lines] = testedBlocks("docs/cpp.md", "transcript")[0].trimEnd().split("\n");
  const { code, out } = await command({ path: ROOT }, ...typed.split(" ").slice(2));
  assert.equal(code, 1);
  const printed = out.replaceAll(`${ROOT}/`, "").replace(/\s+/g, " ");
  for (const line of lines.filter((line) => line.trim() !== "…")) {
    assert.ok(printed.includes(line.trim().replace(/\s+/g, " ")), line);
  }
});

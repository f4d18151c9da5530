import assert from "node:assert/strict";
import { DOMParser } from "linkedom";

import { folderWith, plugIn, ROOT, run, start, testWith } from "../dev/testing/run.ts";
import { command, madeUpBench } from "../dev/testing/command.ts";

const ONE = ["--scenario", "last-owner-disposes"];

async function verdicts(folder, ...args) {
  const { code, out, err } = await command(folder, "conformance", "--json", ...args);
  return { code, err, all: JSON.parse(out).implementations };
}

Deno.test("designs keep their promises at full size, and their hazards show", async () => {
  using folder = folderWith();
  const names = ["handle-table", "control-block"];
  const ids = "deep-chain,double-adopt,many-owners,alias-keeps-owner";
  const { code, all } = await verdicts(folder, ...names, "--scenario", ids);
  assert.deepEqual(all.map(({ name, conforms }) => conforms && name), names);
  assert.equal(code, 0);
  const status = (name, id) =>
    all.find((v) => v.name === name).scenarios.find((o) => o.id === id).status;
  assert.equal(status("control-block", "deep-chain"), "guarded");
  assert.equal(status("handle-table", "double-adopt"), "unguarded");
  assert.ok(all.flatMap((v) => v.scenarios).every((o) => o.status !== "skipped" || o.reason));
});

Deno.test("a plug-in imports through its own project, and may have a BOM and CRLF", async () => {
  using folder = folderWith({
    "deno/deno.json": JSON.stringify({ imports: { "mine/": "./lib/" } }),
    "deno/lib/impl.js": plugIn("by-deno-json"),
    "deno/src/plug.ts": '\ufeff// comment\r\nexport { default } from "mine/impl.js";\r\n',
    "node/package.json": JSON.stringify({ type: "module", dependencies: { dep: "1.0.0" } }),
    "node/node_modules/dep/package.json": JSON.stringify({
      version: "1.0.0",
      type: "module",
      main: "i.js",
    }),
    "node/node_modules/dep/i.js": plugIn("by-package-json"),
    "node/plug.js": 'export { default } from "dep";',
  });
  const { code, all, err } = await verdicts(folder, "deno/src/plug.ts", "node/plug.js", ...ONE);
  assert.deepEqual(
    [code, all.map(({ name }) => name)],
    [0, ["by-deno-json", "by-package-json"]],
    err,
  );
  assert.deepEqual(folder.list("deno"), ["deno.json", "lib", "src"]);
});

const misbehaving = {
  "loops": ["release() { for (;;); }", /did not finish within/],
  "fills the heap": [
    "copy() { for (const a = [];;) a.push(Array(1e5).fill(1)); }",
    /out of memory/,
  ],
  "fills buffers": [
    "copy() { for (const a = [];;) a.push(new Int8Array(1e7).fill(1)); }",
    /out of memory/,
  ],
  "exits": ["release() { Deno.exit(0); }", /ended the process with exit code 0/],
  "throws from a timer": [
    "get(h) { setTimeout(() => { throw new Error('late'); }, 60000); return h.resource; }",
    /threw later.*late/,
  ],
  "rejects": [
    "get(h) { Promise.reject(new Error('late')); return h.resource; }",
    /threw later.*late/,
  ],
  "is async": ["async release(h) { base.release(h); }", /returned a promise/],
  "writes": ["get(h) { Deno.writeTextFileSync('x', ''); }", /Requires write access/],
  "spawns": ["get(h) { new Deno.Command(Deno.execPath()).outputSync(); }", /Requires run access/],
  "listens": ["get(h) { Deno.listen({ hostname: '127.0.0.1', port: 0 }); }", /Requires net access/],
};

for (const [what, [changes, cause]] of Object.entries(misbehaving)) {
  Deno.test(`a plug-in that ${what} fails, and the others get their verdict`, async () => {
    using folder = folderWith({ "bad.js": plugIn("bad", changes) });
    const { code, all: [bad, good] } = await verdicts(
      folder,
      "bad.js",
      "intrusive",
      ...ONE,
      ...what === "loops" ? ["--time-scale", "0.2"] : [],
    );
    assert.deepEqual([code, bad.conforms, good.conforms], [1, false, true]);
    assert.match(bad.scenarios.find(({ id }) => id === ONE[1]).happened, cause);
  });
}

Deno.test("a plug-in that fails at import is an error, and the others get their verdict", async () => {
  using folder = folderWith({
    "throws.js": plugIn("a", "", "throw new Error('boom');"),
    "exits.js": plugIn("b", "", "Deno.exit(0);"),
  });
  const { code, all } = await verdicts(folder, "throws.js", "exits.js", "arena", ...ONE);
  assert.deepEqual([code, all.map(({ conforms }) => conforms)], [2, [false, false, true]]);
  assert.match(all[0].error, /boom/);
});

Deno.test("what a plug-in prints is no answer, and does not reach --json", async () => {
  const lie = `Deno.stdout.writeSync(new TextEncoder().encode('{"value":null}\\n'))`;
  using folder = folderWith({
    "liar.js": plugIn("liar", `release() { ${lie}; console.log("}"); }`),
  });
  const { all: [liar] } = await verdicts(folder, "liar.js", ...ONE);
  assert.deepEqual([liar.conforms, liar.printed], [false, '{"value":null}']);
});

Deno.test("a flag grants a plug-in a permission", async () => {
  const write = "Deno.writeTextFileSync(new URL('made', import.meta.url), '');";
  using folder = folderWith({ "writer.js": plugIn("writer", "", write) });
  assert.equal((await verdicts(folder, "writer.js", "--allow-write=.", ...ONE)).code, 0);
  assert.deepEqual(folder.list(), ["made", "writer.js"]);
});

Deno.test("a hazard that corrupts a plug-in disturbs no other outcome", async () => {
  const release = `release(box) { if (box.owners === 0) for (;;); base.release(box); }`;
  using folder = folderWith({ "frail.js": plugIn("frail", release) });
  const ids = ["double-release", "borrowed-adopt", "implicit-conversion", "generated-programs"];
  const { code, all } = await verdicts(
    folder,
    "frail.js",
    "--scenario",
    ids.join(),
    "--runs",
    "20",
    "--time-scale",
    "0.2",
  );
  const statuses = ids.map((id) => all[0].scenarios.find((o) => o.id === id).status);
  assert.deepEqual([code, statuses], [0, ["unguarded", "unguarded", "guarded", "pass"]]);
});

Deno.test("a printed program fails when it is pasted, and its command replays it", async () => {
  using folder = folderWith({ "leak.js": plugIn("leak", "copy: (box) => (box.owners += 2, box)") });
  const { all } = await verdicts(
    folder,
    "leak.js",
    "--scenario",
    "generated-programs",
    "--seed",
    "9",
  );
  const { program, replay, expected } = all[0].scenarios[0];
  Deno.writeTextFileSync(folder.at("pasted.js"), program);
  assert.ok((await run("deno", ["run", "pasted.js"], { cwd: folder.path })).err.includes(expected));
  const again = await run("sh", ["-c", replay], { cwd: folder.path });
  assert.ok(again.code === 1 && again.out.includes(program));
});

Deno.test("known failures pass, an unexpected pass does not, and JUnit says which", async () => {
  using folder = folderWith({
    "leak.js": plugIn("leak", "copy: (box) => (box.owners += 2, box)"),
    "known.txt": "# to mend\r\nleak: last-owner-disposes\r\n",
  });
  const check = async (...more) => {
    const ids = "last-owner-disposes,scope-exit-disposes";
    const args = ["leak.js", "--scenario", ids, "--junit", "junit.xml", ...more];
    const { code, out } = await command(folder, "conformance", ...args);
    const xml = new DOMParser().parseFromString(folder.read("junit.xml"), "text/xml");
    const failed = [...xml.querySelectorAll("failure")].map((f) =>
      f.parentNode.getAttribute("name")
    );
    return { result: [code, ...failed], out };
  };
  const plain = await check();
  assert.deepEqual(plain.result, [1, "last-owner-disposes"]);
  assert.match(
    plain.out,
    /expected: .* to be disposed\n {2}happened: it was not\n {2}rule from: Q&A/,
  );
  assert.deepEqual((await check("--known-failures", "known.txt")).result, [0]);
  const surprise = await check(
    "--known-failures",
    "known.txt",
    "--expect-fail",
    "scope-exit-disposes",
  );
  assert.deepEqual(surprise.result, [1, "scope-exit-disposes"]);
  assert.match(surprise.out, /UNEXPECTED PASS/);
});

Deno.test("CommonJS from tsc loads, and so does an import without its extension", async () => {
  const compiled = (name) =>
    `Object.defineProperty(exports, "__esModule", { value: true });${
      plugIn(name).replace("export default", "exports.default =")
    }`;
  using folder = folderWith({
    "a.cjs": compiled("a"),
    "b.js": compiled("b"),
    "c.ts": 'export { default } from "./d";',
    "d.ts": plugIn("c"),
  });
  const { code, err } = await verdicts(folder, "a.cjs", "b.js", "c.ts", ...ONE);
  assert.equal(code, 0, err);
});

Deno.test("slow but progressing is undecided, and more time decides it", async () => {
  const get =
    "get(box) { for (const end = performance.now() + 20; performance.now() < end;); return box.resource; }";
  using folder = folderWith({ "slow.js": plugIn("slow", get) });
  const { code, all: [slow] } = await verdicts(folder, "slow.js", ...ONE, "--time-scale", "0.05");
  assert.deepEqual([code, slow.conforms, slow.scenarios[0].status], [2, null, "undecided"]);
  assert.equal((await verdicts(folder, "slow.js", ...ONE)).code, 0);
});

Deno.test("a pass fits on one screen, one cause is said once, and each template conforms", async () => {
  using folder = folderWith({
    "late.js": plugIn("late", "release: (box) => void setTimeout(() => base.release(box))"),
  });
  const briefly = ["--time-scale", "0.1", "--runs", "50"];
  for (const kind of ["deferred", "async"]) {
    await command(folder, "new", kind, "--disposal", kind, "--keyed");
    const { code, out } = await command(folder, "conformance", `./${kind}.ts`, ...briefly);
    assert.ok(code === 0 && out.split("\n").length <= 24, out);
    assert.match(out, /^ {2}skipped for lack of: .*weak \(\d+\)/m);
  }
  const { out } = await command(folder, "conformance", "late.js", ...briefly);
  assert.deepEqual(out.match(/happened: .*/g), [
    'happened: it was not until later; if that is meant, declare disposal: "deferred"',
  ]);
});

testWith(["pgrep"], "a child that spins ends when its parent is killed", async () => {
  using folder = folderWith({
    "spin.js": plugIn(
      "spin",
      "",
      "Deno.writeTextFileSync(new URL('up', import.meta.url), ''); for (;;);",
    ),
  });
  const args = [
    "run",
    "-A",
    `${ROOT}/cli/main.ts`,
    "conformance",
    "spin.js",
    "--allow-write=.",
    "--time-scale",
    "100",
  ];
  const parent = start(Deno.execPath(), args, { cwd: folder.path });
  const until = async (done) => {
    for (let tries = 0; !await done(); tries++) {
      assert.ok(tries < 300);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  };
  await until(() => folder.list().includes("up"));
  parent.kill("SIGKILL");
  await parent.output();
  await until(async () => (await run("pgrep", ["-f", folder.path])).out === "");
});

Deno.test("new --pool writes a pool that conforms, and bench times it on loans", async () => {
  using folder = folderWith();
  await command(folder, "new", "my-pool", "--pool");
  const checked = await command(
    folder,
    "conformance",
    "my-pool.ts",
    "--time-scale",
    "0.1",
    "--runs",
    "50",
  );
  assert.match(
    checked.out,
    /^my-pool: conforms.*\n(.*\n)? {2}skipped for lack of: acquireOrAbort \(5\)$/m,
  );
  const { code, out } = await madeUpBench(
    folder,
    "my-pool.ts",
    "--time-scale",
    "0.1",
    "async-pool",
    "--quick",
    "--rounds",
    "2",
  );
  assert.equal(code, 0);
  assert.match(out, /^On loan\/idle, my-pool takes[^]*async-pool/m);
  assert.doesNotMatch(out, /alloc|Skipped/);
});

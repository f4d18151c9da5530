import assert from "node:assert/strict";
import { delimiter } from "node:path";
import { CPP_DESIGNS, CPP_PEERS } from "../../../impls/cpp/registry.ts";
import { bench, MAIN, SHORT, timed } from "../../testing/bench.ts";
import { otherEngines } from "../../testing/engines.ts";
import { folderWith, plugIn, run, testWith } from "../../testing/run.ts";

/** These run only beside a header of their kind. */
const FOR_OTHER_KINDS = ["std-unique-array", "std-shared-array", "std-vector", "std-weak-ptr"];
const NATIVE_NAMES = [...Object.keys({ ...CPP_DESIGNS, ...CPP_PEERS }), "go-pointer", "go-value"]
  .filter((name) => !FOR_OTHER_KINDS.includes(name));

testWith(["g++", "go"], "--native times C++ and Go in the same rounds", async () => {
  using folder = folderWith();
  const ids =
    "alloc,copy,release,boost/2,struct/256,pass/2,slice/values,pool/temporary-pooled,threads/two-contended";
  const { code, result } = await bench(
    folder,
    "value",
    "--native",
    "--workload",
    ids,
    "--out",
    "r.json",
  );
  // Boost or Loki may be missing, and then the skip must say so.
  const skipped = result.skipped.filter(({ reason }) => /apt-get install lib/.test(reason));
  if (Deno.env.get("CI")) assert.deepEqual(skipped, []);
  const accounted = [...timed(result), ...skipped.map(({ implementation }) => implementation)];
  assert.deepEqual([code, NATIVE_NAMES.filter((name) => !accounted.includes(name))], [0, []]);
  const threaded = result.cells.find((c) => c.implementation === "std-shared-ptr-threaded");
  assert.equal(threaded.metrics.atomic, 1);
  for (const name of Object.keys(CPP_DESIGNS)) {
    assert.equal(
      result.implementations.find((record) => record.name === name).conforms,
      true,
      name,
    );
  }
  assert.deepEqual(folder.list(), ["r.json"]);
});

Deno.test("a missing toolchain is a named skip with the install command", async () => {
  using folder = folderWith();
  const args = [...MAIN, "bench", "value", "--native", "--workload", "copy", "--json", ...SHORT];
  const { code, out } = await run(Deno.execPath(), args, {
    cwd: folder.path,
    env: { PATH: folder.path },
  });
  const { skipped } = JSON.parse(out);
  const copying = NATIVE_NAMES.filter((name) =>
    !["std-unique-ptr", "loki-linked-locked"].includes(name)
  );
  assert.deepEqual([code, skipped.map(({ implementation }) => implementation)], [0, copying]);
  assert.match(skipped[0].reason, /no C\+\+ compiler.*apt-get install g\+\+/);
  assert.match(skipped.at(-1).reason, /go is not installed.*apt-get install golang-go/);
});

testWith(
  ["npm"],
  "designs and plug-ins are timed on other engines, and what cannot run is named",
  async () => {
    using folder = folderWith({
      "deno.json": JSON.stringify({ imports: { mapped: "./impl.js" } }),
      "mine.ts": 'export { default } from "mapped";',
      "impl.js": plugIn("mine"),
      "deno_only.js": plugIn("deno-only", "", "Deno.pid;"),
    });
    const engines = await otherEngines();
    for (const [engine, bin] of [["deno-stock"], ["node", engines.node20], ["bun", engines.bun]]) {
      const workloads = "copy,scope/using,threads/two-apart";
      const args = [
        ...MAIN,
        "bench",
        "mine.ts",
        "deno_only.js",
        "arena",
        "--engine",
        engine,
        "--workload",
        workloads,
        "--time-scale",
        "0.2",
        "--json",
        ...SHORT,
      ];
      const env = bin && { PATH: bin + delimiter + Deno.env.get("PATH") };
      const { code, out, err } = await run(Deno.execPath(), args, { cwd: folder.path, env });
      const result = JSON.parse(out);
      assert.deepEqual([code, result.engine.name, result.flags.v8], [bin ? 2 : 0, engine, []], err);
      assert.match(result.engine.version, /^\d+\.\d+/);
      assert.deepEqual(timed(result).filter((name) => name !== "deno-only"), [
        "mine",
        "arena",
        "raw",
        "atomic-count",
        "locked-list",
      ]);
      const reasons = result.skipped.map(({ reason }) => reason).join();
      assert.equal(/cannot run it.*Deno is not defined/.test(reasons), !!bin, reasons);
      assert.equal(/has no `using`/.test(reasons), engine === "node");
    }
    const missing = await run(Deno.execPath(), [...MAIN, "bench", "--engine", "bun"], {
      cwd: folder.path,
      env: { PATH: folder.path },
    });
    assert.deepEqual([missing.code, /bun is not on the path/.test(missing.err)], [2, true]);
  },
);

import assert from "node:assert/strict";
import { command } from "../../dev/testing/command.ts";
import { folderWith, succeed } from "../../dev/testing/run.ts";

const POOLS = import.meta.resolve("../../dev/testing/timed_pools.ts");
const plugIn = (fault, changes = "") =>
  `import { timedPoolWith } from "${POOLS}";\nexport default { ...timedPoolWith("${fault}"), ${changes} };`;
const verdictOf = async (folder, ...args) =>
  JSON.parse((await command(folder, "conformance", ...args, "--json")).out).implementations[0];

Deno.test("a sound pool passes with every setting, and one that lists none gets no rule about them", async () => {
  using folder = folderWith({
    "timed.js": plugIn(""),
    "plain.js": plugIn("counts what it destroys", "settings: undefined"),
  });
  const quickly = ["--runs", "40", "--time-scale", "0.1"];
  const [timed, plain] = [
    await verdictOf(folder, "timed.js", ...quickly),
    await verdictOf(folder, "plain.js", ...quickly),
  ];
  assert.deepEqual([
    timed.conforms,
    plain.conforms,
    timed.scenarios.length - plain.scenarios.length,
  ], [true, true, 14]);
});

Deno.test("a fault that needs time to pass shrinks to a short program that shows its times, and fails by itself", async () => {
  using folder = folderWith({ "pool.js": plugIn("counts idleness from creation") });
  const { scenarios: [{ program, happened }] } = await verdictOf(
    folder,
    "pool.js",
    "--scenario",
    "generated-programs",
    "--runs",
    "60",
  );
  assert.match(happened, /destroyed after \d+ ms, at \d+ ms/);
  assert.match(program, /openPool\(\d, \{ idleTimeout: 2000 \}\)[^]* s go by/);
  assert.ok(program.split("\n").length < 16, program);
  Deno.writeTextFileSync(folder.at("repro.js"), program);
  await assert.rejects(
    succeed(Deno.execPath(), ["run", "-A", "--no-check", "repro.js"], { cwd: folder.path }),
    /after its last release/,
  );
});

Deno.test("an unknown setting is refused with the nearest name", async () => {
  using folder = folderWith({ "pool.js": plugIn("", 'settings: ["idleTimout"]') });
  const { code, err } = await command(folder, "conformance", "pool.js");
  assert.equal(code, 2);
  assert.match(err, /idleTimout.*idleTimeout/);
});

Deno.test("two bugs are both reported, and each can be marked as known alone", async () => {
  using folder = folderWith({
    "two.js": plugIn("counts idleness from creation and loses a late resource"),
  });
  const args = ["two.js", "--scenario", "generated-programs", "--runs", "100"];
  const [{ failures }] = (await verdictOf(folder, ...args)).scenarios;
  const ids = failures.map(({ id }) => id);
  assert.ok(ids.length >= 2 && new Set(ids).size === ids.length, ids.join());
  assert.ok(failures.every(({ id, program }) => /^generated-programs\/./.test(id) && program));
  const exitWith = async (known) =>
    (await command(folder, "conformance", ...args, ...known.flatMap((id) => ["--expect-fail", id])))
      .code;
  assert.deepEqual(await Promise.all([ids.slice(1), ids].map(exitWith)), [1, 0]);
});

Deno.test("a close that does not wait for a sweep's destroy is found with no random program", async () => {
  using folder = folderWith({ "pool.js": plugIn("closes beside a sweep's destroy") });
  const { scenarios: [{ failures }] } = await verdictOf(
    folder,
    "pool.js",
    "--scenario",
    "generated-programs",
    "--runs",
    "1",
  );
  assert.match(failures[0].id, /close/);
});

import assert from "node:assert/strict";
import { command, madeUpBench } from "../dev/testing/command.ts";
import { folderWith } from "../dev/testing/run.ts";
import { WORKLOAD_TEMPLATE } from "./workload_template.ts";

Deno.test("new writes a workload that runs on each design that offers its operations, and works in report and compare", async () => {
  using folder = folderWith();
  assert.equal((await command(folder, "new", "frame.ts", "--workload")).code, 0);
  const args = [
    "intrusive",
    "unique",
    "--workload",
    "./frame.ts",
    "--quick",
    "--rounds",
    "2",
    "--out",
    "run.json",
  ];
  const { code, out, err } = await command(folder, "bench", ...args);
  assert.equal(code, 0, err);
  assert.match(out, /frame: draw one sprite[^]*Skipped unique on frame: does not offer copy/);
  const { cells } = JSON.parse(folder.read("run.json"));
  assert.deepEqual(cells.map((cell) => [cell.implementation, cell.workload, !!cell.ratioToFloor]), [
    ["intrusive", "frame", true],
    ["raw", "frame", true],
  ]);
  assert.match((await command(folder, "compare", "run.json", "run.json")).out, /frame/);
  await command(folder, "report", "run.json");
  assert.match(folder.read("ownbench-report/tables.md"), /frame: draw one sprite/);
});

Deno.test("a workload that misuses its handles, or is not one, is refused with the cause and its line", async () => {
  const lineOf = (text) =>
    WORKLOAD_TEMPLATE.split("\n").findIndex((line) => line.includes(text)) + 1;
  const mistakes = [
    [
      "impl.release(frame[i]);",
      "if (i > 0) impl.release(frame[i]);",
      `leaks: the handle that it makes at w.ts:${lineOf("impl.copy")} `,
    ],
    [
      "impl.release(frame[i]);",
      "impl.release(frame[i >> 1]);",
      `releases a handle twice, at w.ts:${lineOf("impl.release(frame")};`,
    ],
    [
      'requires: ["copy"]',
      "requires: []",
      `calls copy at w.ts:${lineOf("impl.copy")}, and does not list it`,
    ],
    ['requires: ["copy"]', 'requires: ["cpoy"]', "nearest: copy"],
    ["run(): void {", "run(): void { null.x;", `at w.ts:${lineOf("run(): void")}`],
    ["export default", "export const other =", "does not export by default"],
  ];
  for (const [right, wrong, cause] of mistakes) {
    using folder = folderWith({ "w.ts": WORKLOAD_TEMPLATE.replace(right, wrong) });
    const { code, err } = await madeUpBench(folder, "intrusive", "--workload", "w.ts");
    assert.ok(code === 2 && err.includes(cause), err);
  }
  using folder = folderWith({ "copy.ts": WORKLOAD_TEMPLATE });
  assert.match(
    (await madeUpBench(folder, "--workload", "copy.ts")).err,
    /a built-in workload has the name "copy"/,
  );
  assert.match((await madeUpBench(folder, "--workload", "./none.ts")).err, /no such file/);
});

const QUICKLY = ["--quick", "--rounds", "2", "--json"];
const moduleOf = (body) =>
  `export default { requires: [], async prepare(impl, { newResource }) { ${body} } };`;

Deno.test("a workload that starts to leak late is blamed by its file", async () => {
  using folder = folderWith({
    "late.js": moduleOf(`let runs = 0;
      return { run() { const made = impl.adopt(newResource()); if (++runs < 50) impl.release(made); } };`),
  });
  const { code, err } = await madeUpBench(folder, "intrusive", "--workload", "late.js");
  assert.equal(code, 2);
  assert.match(
    err,
    /workload late\.js: it is sound for its first runs, and then leaks: .* late\.js:2/,
  );
});

Deno.test("async designs and pools run one's own workloads, and an empty loop is flagged and not ranked", async () => {
  using folder = folderWith({
    "empty.js": moduleOf("return { operations: 9, run() {} };"),
    "awaits.js": moduleOf(
      "return { async run() { await impl.release(await impl.adopt(newResource())); } };",
    ),
    "traffic.js": moduleOf(`const [destroy, validate] = [async () => {}, async () => true];
      const pool = impl.open({ max: 2, create: async () => newResource(), destroy, validate });
      return { async run() { pool.release(await pool.acquire()); }, finish: () => pool.close() };`),
  });
  const workloads = ["empty.js", "awaits.js", "traffic.js"].flatMap((file) => ["--workload", file]);
  const { code, out, err } = await command(
    folder,
    "bench",
    "async-shared",
    "async-pool",
    ...workloads,
    ...QUICKLY,
  );
  assert.equal(code, 0, err);
  const { cells, workloads: timed } = JSON.parse(out);
  assert.deepEqual(
    cells.filter((cell) => cell.implementation !== "raw-async").map((
      { implementation, workload, rank, flags },
    ) => [implementation, workload, rank, flags.includes("optimized-away")]),
    [
      ["async-shared", "empty", undefined, true],
      ["async-shared", "awaits", 1, false],
      ["async-pool", "traffic", 1, false],
    ],
  );
  assert.equal(new Set(timed.map(({ digest }) => digest)).size, 3);
});

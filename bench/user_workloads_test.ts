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

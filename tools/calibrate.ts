// Measures the instrument with real runs of `bench`. Exits 1 if a check misses its bar.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { median } from "simple-statistics";
import { compare, type Comparison } from "../analysis/compare.ts";
import { type Cell, findCell, type Result } from "../analysis/result.ts";
import { HOT } from "../bench/catalogue.ts";
import { parseResult } from "../cli/result_file.ts";

const MAIN = fileURLToPath(new URL("../cli/main.ts", import.meta.url));
const DESIGN = new URL("../impls/naive_refcount.ts", import.meta.url).href;
const USAGE =
  "Usage: deno task calibrate instrument|compare\n\nExample:\n  deno task calibrate instrument";

const folder = await Deno.makeTempDir();
let missed = false;

function report(met: boolean, finding: string): void {
  console.log(`${met ? "met   " : "MISSED"}  ${finding}`);
  missed ||= !met;
}

const percent = (ratio: number): string => `${(100 * (ratio - 1)).toFixed(1)}%`;
const apart = (a: number, b: number): number => Math.max(a / b, b / a);

/** Writes `naive-refcount` under `name`, making a second copy in `extra` of every 16 calls. */
async function plugIn(name: string, extra: number): Promise<string> {
  const path = join(folder, `${name}-${extra}.js`);
  await Deno.writeTextFile(
    path,
    `import { naiveRefcount as design } from "${DESIGN}";
    const spare = design.adopt(new DisposableStack());
    const kept = Array(1024).fill(spare);
    const state = { calls: 0 };
    export default { ...design, name: "${name}", copy(handle) {
      const call = state.calls = (state.calls + 1) & 1023;
      if ((call & 15) < ${extra}) kept[call] = design.copy(spare);
      return design.copy(handle);
    } };`,
  );
  return path;
}

async function bench(...args: string[]): Promise<Result> {
  const command = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", MAIN, "bench", "--json", ...args],
    cwd: folder,
  });
  const { success, stdout, stderr } = await command.output();
  if (!success) throw new Error(`Cannot calibrate: ${new TextDecoder().decode(stderr)}`);
  return parseResult(new TextDecoder().decode(stdout), "the output of bench");
}

async function instrument(): Promise<void> {
  const modules = [await plugIn("first", 0), await plugIn("second", 0), await plugIn("double", 16)];
  for (const [order, args] of Object.entries({ given: modules, reversed: modules.toReversed() })) {
    const { cells } = await bench(...args);
    const cell = (name: string, workload: string): Cell => findCell(cells, name, workload)!;
    for (const workload of HOT) {
      const gap = apart(cell("first", workload).nsPerOp, cell("second", workload).nsPerOp);
      report(gap <= 1.1, `${order} order: twins differ by ${percent(gap)} on ${workload}`);
    }
    const [plain, double] = [cell("first", "copy"), cell("double", "copy")];
    const factor = (double.nsPerOp / plain.nsPerOp).toFixed(2);
    report(double.low > plain.high, `${order} order: a doubled copy takes ${factor} times as long`);
  }
  const [before, after] = [await bench(), await bench()];
  const gaps = before.cells.filter(({ implementation }) => implementation !== "raw").map((cell) => {
    const again = findCell(after.cells, cell.implementation, cell.workload)!;
    return apart(cell.ratioToFloor!.value, again.ratioToFloor!.value);
  });
  report(
    median(gaps) <= 1.1,
    `two default runs (${before.seconds} s, ${after.seconds} s): ratios to the floor differ by ` +
      `${percent(median(gaps))} in the median cell, ${percent(Math.max(...gaps))} in the worst`,
  );
}

async function comparisons(): Promise<void> {
  const run = async (extra: number): Promise<Result> =>
    await bench(await plugIn("subject", extra), "intrusive", "--rounds", "10");
  const unchanged: Comparison[] = [];
  const slowed: Comparison[] = [];
  for (let old = await run(0); unchanged.length < 20;) {
    if (unchanged.length % 2 === 0) slowed.push(compare(old, await run(4), 10));
    const next = await run(0);
    unchanged.push(compare(old, next, 10));
    old = next;
  }
  const alarms = unchanged.filter(({ changes }) => changes.some((c) => c.regression)).length;
  const stirred = unchanged.filter(({ changes }) =>
    changes.some((c) => c.verdict !== "within noise")
  );
  report(
    alarms <= 1,
    `${alarms} false alarms in 20 comparisons; ${stirred.length} had any cell outside the noise`,
  );
  const copies = slowed.map(({ changes }) =>
    changes.find((c) => c.implementation === "subject" && c.workload === "copy")!
  );
  const caught = copies.filter(({ regression }) => regression).length;
  const size = percent(median(copies.map(({ ratio }) => ratio.value)));
  report(caught >= 9, `a quarter more copying, measured as ${size}, caught ${caught} times in 10`);
}

const check = new Map([["instrument", instrument], ["compare", comparisons]]).get(Deno.args[0]!);
try {
  if (check) await check();
  else console.error(USAGE);
} finally {
  await Deno.remove(folder, { recursive: true });
}
Deno.exit(check ? Number(missed) : Deno.args[0] === "--help" ? 0 : 2);

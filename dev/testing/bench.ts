/** What the tests of the bench command share. */
import { join } from "node:path";
import { command } from "./command.ts";
import { ROOT } from "./run.ts";

export const SHORT = ["--quick", "--rounds", "2"];
export const MAIN = ["run", "-A", join(ROOT, "cli", "main.ts")];

export async function bench(folder, ...args) {
  const { code, out, err } = await command(folder, "bench", "--json", ...SHORT, ...args);
  return { code, out, err, result: JSON.parse(out) };
}
export const timed = ({ cells }) => [...new Set(cells.map(({ implementation }) => implementation))];

#!/usr/bin/env node
// The `ownbench` command of the npm package. It runs the commands on the Deno that the package depends on.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);

function findDeno() {
  const folder = dirname(require.resolve("deno/package.json"));
  const program = join(folder, process.platform === "win32" ? "deno.exe" : "deno");
  // The program is not there yet if npm ran no install scripts.
  return existsSync(program) ? program : require("deno/install_api.cjs").runInstall();
}

function giveUp(error) {
  console.error(`error: cannot start Deno, which ownbench runs on: ${error.message}`);
  process.exit(2);
}

try {
  const main = fileURLToPath(new URL("cli/main.js", import.meta.url));
  const args = ["run", "-qA", "--no-lock", "--node-modules-dir=manual", main];
  const child = spawn(findDeno(), [...args, ...process.argv.slice(2)], {
    stdio: "inherit",
    env: { ...process.env, OWNBENCH_NPX: "1", DENO_NO_UPDATE_CHECK: "1" },
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => child.kill(signal));
  }
  child.on("error", giveUp);
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
} catch (error) {
  giveUp(error);
}

// From ownbench's scoreboard, for lokijs 1.5.12.
// Enabling autosave when it is on starts a second interval, and close stops only that one.
// With that package installed, run: deno run -A lokijs_second_autosave.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import Loki from "lokijs";

const adapter = new Loki.LokiMemoryAdapter();
const db = new Loki("app.db", { adapter, autosave: true, autosaveInterval: 20 });
const users = db.addCollection("users");
db.autosaveEnable();
await new Promise((resolve) => db.close(resolve));
users.insert({ name: "after the close" });
await sleep(300);
assert.match(
  await new Promise((resolve) => adapter.loadDatabase("app.db", resolve)),
  /after the close/,
);
console.log(
  "The bug is there. Enabling autosave when it is on starts a second interval, and close stops only that one.",
);
// The first interval would keep the process alive.
process.exit(0);

// From ownbench's scoreboard, for winston 3.19.0.
// A logger that refuses its second transport leaves the first one's listeners, also on process.
// With that package installed, run: deno run -A winston_invalid_transport.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import process from "node:process";
import winston from "winston";

const before = process.listenerCount("uncaughtException");
const first = new winston.transports.Console({ handleExceptions: true });
assert.throws(() => winston.createLogger({ transports: [first, {}] }), /Invalid transport/);
assert.equal(first.listenerCount("warn"), 1);
assert.equal(process.listenerCount("uncaughtException"), before + 1);
console.log(
  "The bug is there. A logger that refuses its second transport leaves the first one's listeners, also on process.",
);

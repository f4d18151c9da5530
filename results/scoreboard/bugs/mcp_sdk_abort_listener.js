// From ownbench's scoreboard, for @modelcontextprotocol/sdk 1.32.3.
// Each request leaves a listener on its signal, so a later abort cancels requests that were answered.
// With that package installed, run: deno run -A mcp_sdk_abort_listener.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";

const [near, far] = InMemoryTransport.createLinkedPair();
await new Server({ name: "server", version: "1.0.0" }).connect(far);
const client = new Client({ name: "client", version: "1.0.0" });
await client.connect(near);
const [aborted, kept] = [new AbortController(), new AbortController()];
for (let count = 0; count < 3; count++) {
  await client.ping({ signal: aborted.signal });
  await client.ping({ signal: kept.signal });
}

const received = [];
far.onmessage = ({ method }) => received.push(method);
aborted.abort();
await sleep(50);
assert.deepEqual(received, Array(3).fill("notifications/cancelled"));

await client.close();
assert.equal(getEventListeners(kept.signal, "abort").length, 3);
console.log(
  "The bug is there. Each request leaves a listener on its signal, so a later abort cancels requests that were answered.",
);

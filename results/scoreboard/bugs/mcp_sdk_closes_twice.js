// From ownbench's scoreboard, for @modelcontextprotocol/sdk 1.32.3.
// Two calls of close that overlap each close the transport.
// With that package installed, run: deno run -A mcp_sdk_closes_twice.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";

const [near, far] = InMemoryTransport.createLinkedPair();
await new Server({ name: "server", version: "1.0.0" }).connect(far);
const client = new Client({ name: "client", version: "1.0.0" });
// An InMemoryTransport is also closed by its peer, so this one counts only the client's calls.
let closes = 0;
const transport = {
  start: () => near.start(),
  send: (message) => near.send(message),
  close() {
    closes++;
    return near.close();
  },
};
near.onmessage = (message) => transport.onmessage(message);
near.onclose = () => transport.onclose();
await client.connect(transport);
await Promise.all([client.close(), client.close()]);
assert.equal(closes, 2);
console.log("The bug is there. Two calls of close that overlap each close the transport.");

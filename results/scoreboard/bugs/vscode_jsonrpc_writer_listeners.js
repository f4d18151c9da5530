// From ownbench's scoreboard, for vscode-jsonrpc 10.0.2.
// A disposed writer leaves its error and close listeners on the stream.
// With that package installed, run: deno run -A vscode_jsonrpc_writer_listeners.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { PassThrough } from "node:stream";
import { StreamMessageWriter } from "vscode-jsonrpc/node";

// StreamMessageWriter is the WriteableStreamMessageWriter for a stream of Node.js.
const stream = new PassThrough();
for (let count = 0; count < 5; count++) new StreamMessageWriter(stream).dispose();
assert.equal(stream.listenerCount("error"), 5);
assert.equal(stream.listenerCount("close"), 5);
console.log(
  "The bug is there. A disposed writer leaves its error and close listeners on the stream.",
);

// From ownbench's scoreboard, for y-protocols 1.0.7.
// A destroyed Awareness still listens to its document, which keeps it and destroys it again.
// With that package installed, run: deno run -A y_protocols_listener_on_doc.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { Awareness } from "y-protocols/awareness";
import { Doc } from "yjs";

let destroys = 0;
class Counted extends Awareness {
  destroy() {
    destroys++;
    super.destroy();
  }
}

const doc = new Doc();
new Counted(doc).destroy();
doc.destroy();
assert.equal(destroys, 2);
console.log(
  "The bug is there. A destroyed Awareness still listens to its document, which keeps it and destroys it again.",
);

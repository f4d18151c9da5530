import assert from "node:assert/strict";
import { describePlace } from "./place.ts";

Deno.test("describePlace skips the library's frames and those with no location", () => {
  const frames = [
    "Error",
    "    at Checked.copy (file:///lib.ts:10:20)",
    "    at Array.map (<anonymous>)",
    "    at file:///lib.tsx:123:45",
  ];
  assert.equal(
    describePlace({ stack: frames.join("\n") }, "file:///lib.ts"),
    "file:///lib.tsx:123:45",
  );
  assert.equal(
    describePlace({ stack: frames.slice(0, 3).join("\n") }, "file:///lib.ts"),
    undefined,
  );
});

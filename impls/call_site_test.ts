import assert from "node:assert/strict";
import { describePlace } from "./call_site.ts";

Deno.test("describePlace reads each engine's frames, and skips those with no location", () => {
  const place = "/my files (old)/a b.ts:12:3";
  for (
    const frame of [
      `    at ${place}`,
      `    at new Thing (${place})`,
      `    at async run (${place})`,
      `run@${place}`,
    ]
  ) {
    const stack = ["Error", "    at Array.map (<anonymous>)", "    at map (native:1:11)", frame]
      .join("\n");
    assert.equal(describePlace({ stack }), place);
  }
  assert.equal(describePlace({}), undefined);
});

import assert from "node:assert/strict";
import { refusalsIn } from "./conclude.ts";

Deno.test("a grant does not cover a name that only starts like it", () => {
  const audit = Deno.makeTempFileSync();
  try {
    for (
      const [permission, scope, value, refusals] of [
        ["write", "/a/b", "/a/b/c", 0],
        ["write", "/a/b/", "/a/b/c", 0],
        ["write", "/a/b", "/a/bc", 1],
        ["write", "/a/b", "/scratch/c", 0],
        ["write", "/a/b", "/scratch2/c", 1],
        ["net", "127.0.0.1", "127.0.0.1:80", 0],
        ["net", "127.0.0.1:80", "127.0.0.1:8080", 1],
        ["run", "git", "git", 0],
        ["run", "git", "gitk", 1],
      ]
    ) {
      Deno.writeTextFileSync(audit, `${JSON.stringify({ permission, value })}\n`);
      const found = refusalsIn({ audit, scratch: "/scratch" }, [`--allow-${permission}=${scope}`]);
      assert.equal(found.length, refusals, `${scope} and ${value}`);
    }
  } finally {
    Deno.removeSync(audit);
  }
});

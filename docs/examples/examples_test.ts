import assert from "node:assert/strict";
import { folderWith, succeed } from "../../dev/testing/run.ts";

Deno.test("the malloc example frees its block once, after its last owner", async () => {
  const out = await succeed("deno", ["run", "--allow-ffi", "docs/examples/shared_malloc.ts"]);
  assert.equal(out, '2 owners read "hello"\nfreed by the C library\n');
});

Deno.test("the file example closes once, when both readers have read", async () => {
  using folder = folderWith({ data: "x".repeat(5000) });
  const out = await succeed("deno", [
    "run",
    "--allow-read",
    "docs/examples/shared_file.ts",
    folder.at("data"),
  ]);
  assert.equal(out, "read 5000 bytes\nclosed\nread 5000 bytes\n");
});

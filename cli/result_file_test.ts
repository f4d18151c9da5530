import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { compare } from "../bench/analysis/compare.ts";
import { siteFiles } from "../report/site.ts";
import { folderWith } from "../dev/testing/run.ts";
import { MAX_FILE_MIB } from "./files.ts";
import { writeNewFile } from "./outputs.ts";
import { parseResult, readResult } from "./result_file.ts";

const text = Deno.readTextFileSync(
  new URL("../dev/testing/fixtures/format_1.json", import.meta.url),
);

Deno.test("a format 1 file opens whole, and can be reported and compared", () => {
  const result = parseResult(text, "fixture");
  assert.deepEqual(result, JSON.parse(text));
  assert.match(siteFiles({ runs: [result] }).get("tables.md"), /intrusive/);
  assert.ok(compare(result, result, 0).changes.every(({ verdict }) => verdict === "within noise"));
});

Deno.test("a byte-order mark, UTF-16 and CRLF read like a clean file", async () => {
  const marked = `\ufeff${text.replaceAll("\n", "\r\n")}`;
  using folder = folderWith({
    "bom": marked,
    "le": Buffer.from(marked, "utf16le"),
    "be": Buffer.from(marked, "utf16le").swap16(),
  });
  for (const name of folder.list()) {
    assert.deepEqual(await readResult(folder.at(name)), JSON.parse(text), name);
  }
});

Deno.test("a file that cannot be read is refused with the cause", async () => {
  const cell = { implementation: "a", workload: "copy", nsPerOp: 2, low: 1, high: 3 };
  const file = (...cells) => JSON.stringify({ format: 1, cells });
  const causes = {
    "it is empty": "",
    "it is truncated": text.slice(0, 3000),
    "not valid JSON": "<html>",
    "not an ownbench result": '{"results":[]}',
    "may come from conformance": '{"format":1,"implementations":[]}',
    "damaged at implementations": JSON.stringify({
      ...JSON.parse(text),
      implementations: undefined,
    }),
    "newer format 2": '{"format":2}',
    "damaged at cells.0.nsPerOp": file({ ...cell, nsPerOp: "2" }),
    "damaged at cells.0.high": file({ ...cell, high: 1e308 }),
    "the limit is 100000": JSON.stringify({ format: 1, cells: Array(100_001).fill(0) }),
    "damaged at fits.0.implementation": JSON.stringify({
      format: 1,
      cells: [],
      fits: [{
        implementation: "a",
        initNs: { value: 1, error: 1 },
        copyNs: { value: 1, error: 1 },
        rSquared: 1,
      }],
    }),
    "low is above high": file({ ...cell, low: 4 }),
    "two cells for a on copy": file(cell, cell),
    "is not valid JSON": Uint8Array.of(0x1f, 0x8b, 0xff, 0x20),
    "larger than the limit of 64 MiB": new Uint8Array(MAX_FILE_MIB * 2 ** 20 + 1),
  };
  for (const [cause, content] of Object.entries(causes)) {
    using folder = folderWith({ file: content });
    await assert.rejects(
      readResult(folder.at("file")),
      ({ message }) => message.includes(cause),
      cause,
    );
  }
});

Deno.test("runs that are saved at once under one name all survive", async () => {
  using folder = folderWith({ "run.json": "0" });
  await Promise.all(["1", "2"].map((content) => writeNewFile(folder.at("run.json"), content)));
  assert.deepEqual(folder.list().map(folder.read).sort(), ["0", "1", "2"]);
  assert.equal(folder.read("run.json"), "0");
});

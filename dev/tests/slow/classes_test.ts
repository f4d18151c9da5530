/** TypeScript classes with no plug-in, through the command. */
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { conformance, folderWith, ROOT, run, testedBlocks, testWith } from "../../testing/run.ts";

const check = (cwd, ...words) => conformance(words, { cwd });

async function verdicts(cwd, ...words) {
  const { out, err } = await check(cwd, ...words, "--json");
  assert.ok(out, err);
  return Object.fromEntries(JSON.parse(out).implementations.map((each) => [each.name, each]));
}

const idsOf = ({ findings }) => findings.map(({ id }) => id).sort();

Deno.test("each fault of a folder's classes is found, no sound class fails, and nothing is written", async () => {
  using folder = folderWith({ "src/a.test.ts": "export class InTest { dispose() {} }" });
  cpSync(join(ROOT, "dev/testing/disposables"), folder.at("src"), { recursive: true });
  const all = await verdicts(folder.path, "src", "--runs", "60");
  const found = {
    Restarts: "leak/start/interval",
    Listens: "leak/constructor/listener",
    Reopens: "released-twice/reopen/descriptor",
    FailsHalfway: "leak/constructor/descriptor",
    OpensLate: "leak/load/descriptor",
    Watches: "leak/constructor/watcher",
    StopsAtAThrow: "leak/add/child",
    DropsLate: "leak/grow/child",
    TimesOut: "leak/grow/child",
    StartsAtOnce: "leak/send/interval",
    Rearms: "leak/arm/timer",
    Subscribes: "leak/constructor/child",
    OnlyAsync: "leak/constructor/interval",
    Sets: "leak/every/interval",
    sink: "leak/write/interval",
    onSignal: "leak/onSignal/listener",
    Jitters: "leak/anonymous/interval",
  };
  for (const [name, id] of Object.entries(found)) {
    assert.ok(idsOf(all[name]).includes(id), `${name}: ${idsOf(all[name])}`);
  }
  const having = (conforms) =>
    Object.keys(all).filter((name) => all[name].conforms === conforms).sort();
  assert.deepEqual(having(true), [
    "Abortable",
    "Breaker",
    "EndsLater",
    "Graceful",
    "HandsOut",
    "Picky",
    "Reads",
    "Service",
    "SharesTimers",
    "Tidy",
    "follow",
    "pool",
  ]);
  assert.deepEqual(having(null), ["Exits", "Idle", "WritesOutside"]);
  assert.match(
    all.Exits.undecided[0],
    /exit code 0, in a program that makes one and calls dispose/,
  );
  assert.match(all.Idle.undecided[0], /never seen to hold/);
  assert.match(all.WritesOutside.undecided[0], /written\.txt.*--allow-write/);
  assert.ok(!folder.list("src").includes("written.txt"));
  assert.equal(all.Tidy.semantics, "disposable");
});

testWith(
  ["node"],
  "a package in plain JavaScript goes by names and fixtures, and its program runs on Node.js and Deno",
  async () => {
    using folder = folderWith({
      "package.json": '{ "dependencies": { "log": "1", "tick": "1" } }',
      "node_modules/log/package.json": '{ "name": "log", "version": "1.0.0" }',
      "node_modules/log/index.js": `const fs = require("fs");
function Log(opts) {
  this.fd = fs.openSync(opts.file, "a");
}
Log.prototype.unlock = function (word) {
  if (word === "sesame") setInterval(() => {}, 1000);
};
Log.prototype.close = function () {};
module.exports = Log;
Log.Sessions = class {
  constructor() {
    setInterval(() => {}, 1000);
  }
  close(id) {}
};\n`,
      "node_modules/tick/package.json": '{ "name": "tick", "version": "1.0.0" }',
      "node_modules/tick/index.js": `exports.createTicker = function (opts) {
  const ticker = JSON.parse("{}");
  ticker.close = () => {};
  setInterval(() => {}, opts.interval);
  return ticker;
};\n`,
      "fixtures.mjs": 'export const open = (log) => log.unlock("sesame");',
    });
    const { Log, createTicker, ...others } = await verdicts(
      folder.path,
      "npm:log",
      "npm:tick",
      "--runs",
      "30",
      "--fixtures",
      "fixtures.mjs",
    );
    assert.deepEqual(Log.findings.map(({ file, line }) => `${file}:${line}`).sort(), [
      "node_modules/log/index.js:3",
      "node_modules/log/index.js:6",
    ]);
    assert.deepEqual(idsOf(createTicker), ["leak/createTicker/interval"]);
    assert.deepEqual(others, {});
    for (const { programFile } of Log.findings) {
      for (const [runtime, ...words] of [["node"], [Deno.execPath(), "run", "-A"]]) {
        const { code, err } = await run(runtime, [...words, programFile], {
          env: { TMPDIR: folder.path },
        });
        assert.equal(code, 1);
        assert.match(err, /The fault has shown[^]*log\/index\.js/);
      }
    }
  },
);

Deno.test("a class loads with imports that have only types, and with an import of its folder", async () => {
  using folder = folderWith({
    "package.json": "{}",
    "node_modules/@types/editor/index.d.ts": "export interface Range { end: number }",
    "api.d.ts": "export interface Options { ms: number }",
    "index.ts": "export const MS = 1000;",
    "a#b.ts": `import { Range } from "editor";
import { Options } from "./api";
import { MS } from ".";
export class Ticks {
  constructor(_options: Options, _range: Range) {
    setInterval(() => {}, MS);
  }
  dispose() {}
}`,
  });
  const { Ticks } = await verdicts(folder.path, "./a#b.ts", "--runs", "5");
  assert.deepEqual(idsOf(Ticks), ["leak/constructor/interval"]);
});

Deno.test("a leak that follows a refusal is no failure, also if the search has gone on in a new process", async () => {
  using folder = folderWith({
    "a.ts": `export class Saves {
  save() {
    const timer = setInterval(() => {}, 1000);
    Deno.writeTextFileSync(new URL("./saved.txt", import.meta.url), "");
    clearInterval(timer);
  }
  ${Array.from({ length: 8 }, (_, at) => `idle${at}() {}`).join("\n")}
  start() {
    setInterval(() => {}, 1000);
  }
  dispose() {}
}`,
  });
  const { Saves } = await verdicts(folder.path, "./a.ts", "--runs", "1");
  assert.equal(Saves.conforms, null);
  assert.match(Saves.undecided[0], /saved\.txt.*--allow-write/);
});

Deno.test("the manual's transcript for a class is what the command prints", async () => {
  const [typed, ...lines] = testedBlocks("docs/classes.md", "transcript")[0].trimEnd().split("\n");
  const { code, out } = await check(ROOT, ...typed.split(" ").slice(3), "--runs", "20");
  assert.equal(code, 1);
  for (const line of lines.filter((line) => line.trim() !== "…")) {
    assert.ok(out.includes(line), `${line}\n${out}`);
  }
});

import assert from "node:assert/strict";
import { Sandbox } from "./sandbox.ts";

const CHILD = `
import { serve } from ${JSON.stringify(import.meta.resolve("./serve.ts"))};
await serve({
  echo: (value) => value,
  print: (text) => console.log(text),
  fail() { throw new Error("boom"); },
  exit: (code) => Deno.exit(code),
  spin() { for (;;); },
  block: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
});`;

const start = () =>
  new Sandbox({ command: Deno.execPath(), args: ["eval", CHILD], memoryMb: 500, watchdog: true });

Deno.test("a child answers in order, and what it prints is kept apart", async () => {
  await using sandbox = start();
  const ask = (call, argument) => sandbox.ask(call, argument, { stallMs: 60_000 });
  assert.equal(await ask("print", '{"value":1}'), undefined);
  assert.deepEqual(await ask("echo", ["é\n", 2]), ["é\n", 2]);
  assert.equal(sandbox.printed, '{"value":1}');
});

const ends = [
  ["fail", { message: "threw Error: boom", alarm: undefined }],
  ["exit", { message: "ended the process with exit code 3", alarm: undefined }],
  ["spin", { message: /an endless loop/, alarm: "spinning" }],
  ["block", { message: /an endless wait/, alarm: "blocked" }],
];

for (const [call, crash] of ends) {
  Deno.test(`a child that is told to ${call} is reported with the cause`, async () => {
    await using sandbox = start();
    await assert.rejects(sandbox.ask(call, 3, { stallMs: 500 }), crash);
  });
}

/**
 * Internal. The process in which an implementation runs. It imports no package by name, because
 * it runs under the import map of the plug-in's project.
 *
 * @module
 */
import type { Start } from "../bench/measure.ts";
import type { AnyImplementation } from "../impls/contract.ts";
import { describeThrown } from "../scenarios/ledger.ts";
import { CHILD_MARK, type Hello, type Request, sendReply, siblingModule } from "./protocol.ts";
import { fireTimers, outwaitTimers, trackTimers } from "./timers.ts";

const { exit } = Deno;
const { parse } = JSON;

async function* readLines(): AsyncGenerator<string, undefined> {
  let rest = "";
  for await (const text of Deno.stdin.readable.pipeThrough(new TextDecoderStream())) {
    const lines = (rest + text).split("\n");
    rest = lines.pop()!;
    yield* lines;
  }
}

/** Lets one line through, for the parent to mention. A million more would only cost time. */
function muffleConsole(): void {
  const { log } = console;
  let printed = false;
  for (
    const method of ["log", "info", "debug", "warn", "error", "trace", "dir", "table"] as const
  ) {
    console[method] = (...args: unknown[]): void => {
      if (!printed) log(...args);
      printed = true;
    };
  }
}

async function startWatchdog(hello: Hello): Promise<void> {
  const worker = new Worker(siblingModule(import.meta.url, "./watchdog"), { type: "module" });
  worker.postMessage(hello);
  await new Promise((resolve) => worker.onmessage = resolve);
}

/** Where an error at import arose, which its first line does not say. */
function placeOf(error: unknown): string {
  const place = error instanceof Error && error.stack?.match(/^\s+at .*?(file:\S+:\d+:\d+)/m)?.[1];
  return place && !place.includes(import.meta.url) ? ` at ${place}` : "";
}

let impl: AnyImplementation;
let start: Start;

async function perform(request: Request): Promise<unknown> {
  switch (request.do) {
    case "load": {
      const { target } = request;
      const { shapeOf } = await import("../conformance/shape.ts");
      if ("url" in target) impl = (await import(target.url)).default;
      else impl = await (await import("../bench/catalogue.ts")).loadBuiltIn(target.builtIn);
      return shapeOf(impl);
    }
    case "scenario": {
      const { scenarios } = await import("../scenarios/mod.ts");
      const { runScenario } = await import("../conformance/run_scenario.ts");
      return runScenario(scenarios.find(({ id }) => id === request.id)!, impl);
    }
    case "program":
      return (await import("../conformance/programs/execute.ts")).execute(request.lines, impl);
    case "prepare":
      start = await (await import("../bench/measure.ts")).prepareWorkload(impl, request);
      return undefined;
    case "measure":
      return await start();
    case "finish":
      return await outwaitTimers(1500);
  }
}

async function serve(): Promise<never> {
  const lines = readLines();
  const hello: Hello = parse((await lines.next()).value!);
  const die = (fatal: string): never => {
    sendReply(hello.token, { fatal });
    return exit(1);
  };
  addEventListener(
    "error",
    ({ error }) => die(`threw later, outside any call: ${describeThrown(error)}`),
  );
  addEventListener(
    "unhandledrejection",
    ({ reason }) => die(`threw later, in a promise that nobody awaits: ${describeThrown(reason)}`),
  );
  if (hello.watchBytes) await startWatchdog(hello);
  muffleConsole();
  trackTimers();
  for await (const line of lines) {
    const request: Request = parse(line);
    const value = await perform(request).catch((error) =>
      die(`threw ${describeThrown(error)}${request.do === "load" ? placeOf(error) : ""}`)
    );
    if (request.do !== "load") await fireTimers();
    sendReply(hello.token, { value });
  }
  return exit(0);
}

// Deno runs a preloaded module in every worker too.
if (Deno.args.includes(CHILD_MARK) && !("WorkerGlobalScope" in globalThis)) await serve();

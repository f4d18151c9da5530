/** Writes the program that shows a fault, for Node.js and Deno, with nothing of ownbench's to import. */
import { watchFiles } from "./files.ts";
import { type Fault, newLedger, worldOf } from "./world.ts";

/** The first words of the error with which the program ends if it shows its fault. */
export const SHOWN = "The fault has shown";

/** The files that each program starts with. */
export const FILES = ["a.txt", "b.txt", "c.txt"];

const IMPORTS = `import { createHook } from "node:async_hooks";
import { Buffer } from "node:buffer";
import events from "node:events";
import * as module from "node:module";
import { tmpdir } from "node:os";
import process from "node:process";
import * as stream from "node:stream";`;

const SETUP =
  `const { appendFileSync, mkdtempSync, openSync } = module.createRequire("/")("node:fs");
let ledger, now = 0;
const due = new Map(), start = Date.now();
Error.stackTraceLimit = 40;
// Time goes by only when the program says so.
globalThis.Date = new Proxy(Object.assign(Date, { now: () => start + now }), {
  construct: (real, given, subclass) => Reflect.construct(real, given.length > 0 ? given : [start + now], subclass),
});
performance.now = () => now;
createHook({ init(_id, type, _trigger, timer) {
  if (type !== "Timeout" || !ledger) return;
  const { refresh } = timer;
  due.set(timer, now + timer._idleTimeout);
  timer.refresh = () => (due.set(timer, now + timer._idleTimeout), refresh.call(timer));
  ledger.hold(timer._repeat ? "interval" : "timer", () => !timer._destroyed, { value: timer });
} }).enable();
const tools = {
  events, stream, now: () => now,
  advance(ms) {
    const [[timer, at] = []] = [...due].filter(([each]) => !each._destroyed).sort((a, b) => a[1] - b[1]);
    if (!(at <= now + ms)) return now += ms, false;
    const { _onTimeout, _timerArgs } = timer;
    now = Math.max(now, at);
    if (timer._repeat) due.set(timer, now + timer._idleTimeout);
    else clearTimeout(timer), timer._onTimeout = _onTimeout;
    return _onTimeout.apply(timer, _timerArgs ?? []), true;
  },
  sleep: (ms) => new Promise((resolve) => unwatched(() => setTimeout(resolve, ms))),
  path: (name) => \`\${process.cwd()}/\${name}\`.replace(/\\/\\.$/, ""),
  write: (name) => unwatched(() => appendFileSync(name, "some text\\n")),
  open: (name) => unwatched(() => openSync(name, "r+")),
};
function unwatched(action, kept = ledger) { try { return ledger = undefined, action(); } finally { ledger = kept; } }`;

export interface Printed {
  program: string;
  excerpt: string;
}

/** `imports` gives the URL of each module that the lines use. */
export function print(
  lines: readonly string[],
  imports: Record<string, string>,
  { harm, resource }: Fault,
  usesFiles: boolean,
): Printed {
  const names = Object.keys(worldOf(newLedger(), {} as never)).filter((name) =>
    new RegExp(`(?<![.\\w"])${name}[()]`).test(lines.join())
  );
  const excerpt = [
    `async function run({ ${names.join(", ")} }) {`,
    ...lines.map((line) => `  ${line}`),
    "}",
  ].join("\n");
  const program =
    `// This program is not confined: it runs with your rights. Its calls are in \`run\`, and the rest watches them.
${IMPORTS}

${excerpt}

${[newLedger, worldOf, ...usesFiles ? [watchFiles] : []].join("\n")}
${SETUP}
${usesFiles ? "watchFiles(module, () => ledger);\n" : ""}${
      Object.entries(imports).map(([name, url]) =>
        `const ${name} = await import(${JSON.stringify(url)});`
      ).join("\n")
    }
process.chdir(mkdtempSync(\`\${tmpdir()}/repro-\`));
${JSON.stringify(FILES)}.forEach(tools.write);
const world = worldOf(ledger = newLedger(), tools);
await run(world);
const fault = (await world.finish())?.faults.find(({ harm, resource }) => harm === "${harm}" && resource === "${resource}");
ledger = undefined;
if (fault) console.error(fault.stack.replace(/^.*/, "${SHOWN} (${harm}, ${resource}). It starts here:"));
process.exit(fault ? 1 : 0);
`;
  return { program, excerpt };
}

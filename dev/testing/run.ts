import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { ROOT } from "../../cli/invocation.ts";

export { ROOT };

/** A temporary folder with these files in it. Its name has a space and an accent. */
export function folderWith(files = {}) {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "ownbench é " }));
  const at = (name) => join(path, name);
  for (const [name, content] of Object.entries(files)) {
    Deno.mkdirSync(dirname(at(name)), { recursive: true });
    Deno.writeFileSync(
      at(name),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }
  return {
    path,
    at,
    read: (name) => Deno.readTextFileSync(at(name)),
    list: (name = ".") => [...Deno.readDirSync(at(name))].map((entry) => entry.name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

/** Deno's own cache. A test that gives ownbench a new `XDG_CACHE_HOME` must not make Deno download everything again. */
const DENO_DIR = Deno.env.get("DENO_DIR") ??
  join(Deno.env.get("XDG_CACHE_HOME") ?? join(homedir(), ".cache"), "deno");

/** Starts a program as if typed in `cwd`, with this Deno first on the path. */
export function start(command, args, { cwd = ROOT, env = {} } = {}) {
  const PATH = [dirname(Deno.execPath()), env.PATH ?? Deno.env.get("PATH")].join(delimiter);
  return new Deno.Command(command, {
    args,
    cwd,
    env: { NO_COLOR: "1", INIT_CWD: cwd, DENO_DIR, ...env, PATH },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

export async function run(command, args, options) {
  const { code, stdout, stderr } = await start(command, args, options).output();
  const text = (bytes) => new TextDecoder().decode(bytes);
  return { code, out: text(stdout), err: text(stderr) };
}

/** Like `run`, for a program that must succeed. Returns what it printed. */
export async function succeed(command, args, options) {
  const { code, out, err } = await run(command, args, options);
  assert.equal(code, 0, `${command} ${args.join(" ")}\n${out.slice(-2000)}\n${err}`);
  return out;
}

/** Runs a task from `folder`, with the permissions that deno.json gives it. */
export function task(folder, ...args) {
  const config = join(ROOT, "deno.json");
  return run(Deno.execPath(), ["task", "-q", "--config", config, ...args], { cwd: folder.path });
}

export function which(program) {
  return Deno.env.get("PATH").split(delimiter).map((f) => join(f, program)).find(existsSync);
}

/** A test that is skipped, with the reason in its name, unless all of `programs` are installed. */
export function testWith(programs, name, fn) {
  const missing = programs.filter((program) => !which(program));
  const reason = missing.length > 0 ? ` (skipped: ${missing.join(", ")} not found)` : "";
  Deno.test({ name: name + reason, ignore: missing.length > 0, fn });
}

/** The source of a plug-in with no imports. `changes` replaces members; `before` runs at import. */
export function plugIn(name, changes = "", before = "") {
  return `${before}
const base = {
  semantics: "shared",
  adopt: (resource) => ({ resource, owners: 1 }),
  get: (box) => box.resource,
  copy: (box) => (box.owners++, box),
  release(box) { if (--box.owners === 0) box.resource[Symbol.dispose](); },
};
export default { ...base, name: ${JSON.stringify(name)}, ${changes} };
`;
}

/** The code blocks of `page` that follow `<!-- tested: label -->`. */
export function testedBlocks(page, label) {
  const pattern = new RegExp(`<!-- tested: ${label} -->\n\`\`\`.+\n([^]*?)\`\`\``, "g");
  const blocks = [...Deno.readTextFileSync(join(ROOT, page)).matchAll(pattern)];
  assert.ok(blocks.length > 0, `${page} has no block ${label}`);
  return blocks.map((match) => match[1]);
}

/** Runs `ownbench conformance` in a process of its own. */
export const conformance = (words, options) =>
  run(Deno.execPath(), [
    "run",
    "-A",
    "--no-check",
    join(ROOT, "cli/main.ts"),
    "conformance",
    ...words,
  ], options);

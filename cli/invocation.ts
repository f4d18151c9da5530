import { join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { quoted } from "../sandbox/shell_words.ts";

/** The folder of the checkout, or of the installed package. */
export const ROOT: string = resolve(fileURLToPath(new URL("..", import.meta.url)));

/**
 * The folder in which the user typed the command, if that was `deno task`, which moves to the
 * checkout. Anywhere else, INIT_CWD is some outer tool's and is stale.
 */
export const origin: { task(): string | undefined } = {
  task: () => Deno.cwd() === ROOT ? Deno.env.get("INIT_CWD") : undefined,
};

export function viaTask(): boolean {
  return origin.task() !== undefined;
}

/** A path as the user means it: from the folder in which they typed the command. */
export function userPath(path: string): string {
  return resolve(origin.task() ?? Deno.cwd(), path);
}

/** What this user types to run a command. */
export function invocation(command: string): string {
  if (import.meta.url.endsWith(".js")) {
    const program = Deno.env.has("OWNBENCH_NPX")
      ? "npx ownbench"
      : "deno run -A npm:@ownbench/ownbench/cli";
    return `${program} ${command}`;
  }
  if (!viaTask()) return `ownbench ${command}`;
  const inside = (userPath(".") + sep).startsWith(ROOT + sep);
  return `deno task ${inside ? "" : `--config ${quoted(join(ROOT, "deno.json"))} `}${command}`;
}

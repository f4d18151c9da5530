import { join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { quoted } from "../sandbox/shell_words.ts";

/** The folder of the checkout, or of the installed package. */
export const ROOT: string = resolve(fileURLToPath(new URL("..", import.meta.url)));

/** `deno task` moves to the checkout. Anywhere else, INIT_CWD is some outer tool's and is stale. */
export function viaTask(): boolean {
  return Deno.cwd() === ROOT && Deno.env.get("INIT_CWD") !== undefined;
}

/** A path as the user means it: from the folder in which they typed the command. */
export function userPath(path: string): string {
  return resolve(viaTask() ? Deno.env.get("INIT_CWD")! : Deno.cwd(), path);
}

/** What this user types to run a command. */
export function invocation(command: string): string {
  if (import.meta.url.endsWith(".js")) return `deno run -A npm:@ownbench/ownbench/cli ${command}`;
  if (!viaTask()) return `ownbench ${command}`;
  const inside = (userPath(".") + sep).startsWith(ROOT + sep);
  return `deno task ${inside ? "" : `--config ${quoted(join(ROOT, "deno.json"))} `}${command}`;
}

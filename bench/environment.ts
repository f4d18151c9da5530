import { existsSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import type { Result } from "./analysis/result.ts";
import { fileURLToPath } from "node:url";
import { resolve } from "node:path";
import { runTool } from "../sandbox/children.ts";

export function describeMachine(): NonNullable<Result["machine"]> {
  return {
    cpu: cpus()[0]?.model ?? "unknown",
    cores: navigator.hardwareConcurrency,
    memoryGiB: Math.round(totalmem() / 2 ** 30),
    os: Deno.build.os,
    arch: Deno.build.arch,
  };
}

/** ownbench's own commit, with `-dirty` if tracked files differ from it. Null outside a checkout. */
export async function currentCommit(): Promise<string | null> {
  const cwd = new URL("..", import.meta.url);
  if (!existsSync(new URL(".git", cwd))) return null;
  const git = await runTool("git", [
    "describe",
    "--always",
    "--dirty",
    "--abbrev=40",
    "--exclude=*",
  ], { cwd, env: { GIT_OPTIONAL_LOCKS: "0" } });
  return git?.ok ? git.stdout : null;
}

/** Folders that a shared result must not reveal. */
export function privateFolders(): string[] {
  const root = resolve(fileURLToPath(new URL("..", import.meta.url)));
  return [root, ...["HOME", "USERPROFILE"].flatMap((key) => Deno.env.get(key) || [])];
}

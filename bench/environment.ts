import { existsSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import type { Result } from "./analysis/result.ts";
import { fileURLToPath } from "node:url";
import { resolve } from "node:path";
import { runTool } from "../sandbox/children.ts";

/** Cloud machines give one name to several processors. Linux's `lscpu` has the numbers that tell them apart. */
async function processorModel(): Promise<string | undefined> {
  const text = (await runTool("lscpu", [], { env: { LC_ALL: "C" } }))?.stdout ?? "";
  const parts = ["CPU family", "Model", "Stepping"].flatMap((field) => {
    const value = text.match(new RegExp(`^\\s*${field}:\\s*(\\S+)`, "m"))?.[1];
    return value ? `${field.replace("CPU ", "").toLowerCase()} ${value}` : [];
  });
  return parts.join(", ") || undefined;
}

export async function describeMachine(): Promise<NonNullable<Result["machine"]>> {
  return {
    cpu: cpus()[0]?.model ?? "unknown",
    model: await processorModel(),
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

/** Builds and runs the stand-alone program of a failure, so that no verdict rests on our driver alone. */
import { dirname } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { firstErrors, runCompiler } from "../build/compiler.ts";
import type { CppBuild } from "../build/mod.ts";
import { Launch } from "../confinement/launch.ts";
import { withNewRecord } from "../confinement/mod.ts";
import { interferenceIn } from "../confinement/record.ts";
import type { Explained } from "../findings/mod.ts";

/** A program that forces a schedule has `wrapFlags`, and is built as the explorer is. */
export type CppFailure = Explained & { wrapFlags?: string[]; linkFlags?: string[] };

/** Why the program does not show the failure, if it does not. */
export async function doubtOf(
  { id, program, wrapFlags, linkFlags = [] }: CppFailure,
  { compiler, supervisor, explorer, drivers }: CppBuild,
  timeScale: number,
): Promise<string | undefined> {
  const binary = await Deno.makeTempFile({ dir: dirname(supervisor), prefix: "repro-" });
  await Deno.writeTextFile(`${binary}.cpp`, program!);
  // The project's sources have been compiled already.
  const { words, inputs, objects } = (wrapFlags ? explorer! : drivers[0]!).command;
  const ours = new Map([["repro.cpp", [`${binary}.cpp`, supervisor, ...objects]], ["repro", [
    binary,
  ]]]);
  const args = words.slice(1).flatMap((word) =>
    ours.get(word) ?? (inputs.includes(word) ? [] : word)
  );
  const built = await runCompiler(compiler, [...args, ...linkFlags, ...wrapFlags ?? []]);
  if (built.isCutShort) return `was not built (${firstErrors(built.stderr)[0]})`;
  if (id === "members-compile") return built.ok ? "compiles" : undefined;
  if (!built.ok) {
    return `does not build (${firstErrors(built.stderr)[0]!.replace(binary, "repro")})`;
  }
  const confinement = withNewRecord(drivers[0]!.confinement);
  const { command: start, args: rest, ...options } = new Launch({ binary, confinement }, timeScale)
    .command([], {
      prefix: wrapFlags ? explorer!.prefix : [],
      deadlineMs: compiler.deadlineMs,
    });
  const { ok, signal } = (await runTool(start, rest, options))!;
  if (ok || signal) return ok ? "does not fail" : "was killed from outside";
  // A class may well crash, or leak, only because a call that always works for its users was refused.
  const interference = interferenceIn(confinement);
  return interference && `may fail only because ${interference}`;
}

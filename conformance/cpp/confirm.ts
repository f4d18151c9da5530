/** Builds and runs the stand-alone program of a failure, so that no verdict rests on our driver alone. */
import { dirname } from "node:path";
import { runTool } from "../../sandbox/children.ts";
import { splitWords } from "../../sandbox/shell_words.ts";
import type { Failure } from "../verdict/outcome.ts";
import { firstErrors, runCompiler } from "./build/compiler.ts";
import type { CppBuild } from "./build/mod.ts";
import { Launch } from "./confinement/launch.ts";
import { withNewRecord } from "./confinement/mod.ts";
import { interferenceIn } from "./confinement/record.ts";

/** Why the program does not show the failure, if it does not. */
export async function doubtOf(
  { id, program, build: command }: Partial<Failure>,
  { compiler, supervisor, explorer, drivers }: CppBuild,
  timeScale: number,
): Promise<string | undefined> {
  const binary = await Deno.makeTempFile({ dir: dirname(supervisor), prefix: "repro-" });
  await Deno.writeTextFile(`${binary}.cpp`, program!);
  const all = splitWords(command!);
  const last = all.lastIndexOf("&&");
  const words = all.slice(all.lastIndexOf("&&", last - 1) + 1, last);
  // The project's sources have been compiled already.
  const { inputs, objects } =
    (words.includes("-fsanitize=thread") ? explorer! : drivers[0]!).command;
  const ours = new Map([["repro.cpp", [`${binary}.cpp`, supervisor, ...objects]], ["repro", [
    binary,
  ]]]);
  const args = words.slice(1).flatMap((word) =>
    ours.get(word) ?? (inputs.includes(word) ? [] : word)
  );
  const built = await runCompiler(compiler, args);
  if (built.isCutShort) return `was not built (${firstErrors(built.stderr)[0]})`;
  if (id === "members-compile") return built.ok ? "compiles" : undefined;
  if (!built.ok) {
    return `does not build (${firstErrors(built.stderr)[0]!.replace(binary, "repro")})`;
  }
  const confinement = withNewRecord(drivers[0]!.confinement);
  const { command: start, args: rest, ...options } = new Launch({ binary, confinement }, timeScale)
    .command([], {
      prefix: words.includes("-fsanitize=thread") ? explorer!.prefix : [],
      deadlineMs: compiler.deadlineMs,
    });
  const { ok, signal } = (await runTool(start, rest, options))!;
  if (ok || signal) return ok ? "does not fail" : "was killed from outside";
  // A class may well crash, or leak, only because a call that always works for its users was refused.
  const interference = interferenceIn(confinement);
  return interference && `may fail only because ${interference}`;
}

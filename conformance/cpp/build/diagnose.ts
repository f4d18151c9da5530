/** Finds out why this system or its compiler cannot build a driver. */
import { join } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { LoadError } from "../../loading/load_error.ts";
import { compile, type Compiler, unfitFolder, withErrors } from "./compiler.ts";

/** Throws unless this system can run C++ programs from the folder `scratch`. */
export async function requireSystem(scratch: string): Promise<void> {
  if (Deno.build.os !== "linux") {
    throw new LoadError(
      `C++ is checked only on Linux, and this is ${Deno.build.os}; use a container, a virtual machine or WSL`,
    );
  }
  const script = await Deno.makeTempFile({ dir: scratch }).catch(() => join(scratch, "none"));
  const hasRoom = await Deno.writeTextFile(script, "#!/bin/sh\n", { mode: 0o700 })
    .then(() => true, () => false);
  const runs = hasRoom && (await runTool("test", ["-x", script]))?.ok !== false;
  await Deno.remove(script).catch(() => {});
  if (!runs) {
    throw unfitFolder(hasRoom ? "does not let programs run (is it mounted noexec?)" : "is full");
  }
}

/** Throws unless the compiler can link an empty program with `sanitizers` and the user's flags. */
export async function requireToolchain(
  compiler: Compiler,
  sanitizers: string,
): Promise<void> {
  const source = await Deno.makeTempFile({ dir: compiler.scratch, suffix: ".cpp" });
  await Deno.writeTextFile(source, "int main() {}\n");
  const files = [source, "-o", `${source}.out`];
  const plain = await compile(compiler, [], files);
  if (!plain.ok) {
    throw withErrors(
      "an empty program does not build; check the flags, CXXFLAGS and LDFLAGS",
      plain.stderr,
    );
  }
  const sanitized = await compile(compiler, [`-fsanitize=${sanitizers}`], files);
  if (sanitized.ok) return;
  const packages = /clang/i.test(compiler.version)
    ? "libclang-rt-dev"
    : "libasan8 libubsan1 libtsan2";
  throw withErrors(
    `the sanitizer libraries of ${
      compiler.command[0]
    } are missing (-fsanitize=${sanitizers}); on Debian, run: apt-get install ${packages}`,
    sanitized.stderr,
  );
}

/** Finds out why a header cannot be built, in terms of the user's files and not of our driver. */
import { join } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { LoadError } from "../../loading/load_error.ts";
import type { Form } from "../forms/form.ts";
import { formOf } from "../forms/mod.ts";
import { compile, type Compiler, unfitFolder, withErrors } from "./compiler.ts";
import { givenClass } from "./header.ts";
import type { Workplace } from "./workplace.ts";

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

/** Throws if the header does not compile by itself, or lacks a name that `form` has. */
export async function requireHeader(place: Workplace, form?: Form): Promise<void> {
  const require = async (code: string, cause: string): Promise<void> => {
    const { ok, stderr } = await place.compile(code, []);
    if (!ok) throw withErrors(cause, stderr);
  };
  await require("", "it does not compile");
  if (!form) return;
  const { type, weak, make } = form;
  if (!formOf({ form }).seesObjects) {
    const cause = make
      ? `${make} does not make a ${type}`
      : type.includes("testing::")
      ? "it does not take our elements; give its arguments with --type, as in 'Name<int>'"
      : `${type} is not a class`;
    return await require(givenClass(place.header, form, "given_class::Owner").join("\n"), cause);
  }
  for (const each of weak ? [type, weak] : [type]) {
    await require(
      `struct Deleter; template <class T> using OwnbenchProbe = ${each};`,
      `${
        each.replace(/^::|<.*/g, "")
      } is not a class template that takes one type; an adapter header can give its other arguments`,
    );
  }
}

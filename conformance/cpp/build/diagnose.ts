/** Finds out why a header cannot be built, in terms of the user's files and not of our driver. */
import { join } from "node:path";
import { classTemplates } from "./class_templates.ts";
import { compile, type Compiler, firstErrors } from "./compiler.ts";
import { type Header, namesOf } from "./header.ts";
import { LoadError } from "../../validate.ts";

export function withErrors(cause: string, stderr: string): LoadError {
  return new LoadError(
    [`${cause}:`, ...firstErrors(stderr).map((line) => `  ${line}`)].join("\n"),
  );
}

/** Throws unless the compiler can link an empty program with `sanitizers` and the user's flags. */
export async function requireToolchain(
  compiler: Compiler,
  sanitizers: string,
  folder: string,
): Promise<void> {
  const source = join(folder, "empty.cpp");
  await Deno.writeTextFile(source, "int main() {}\n");
  const files = [source, "-o", join(folder, "empty")];
  const plain = await compile(compiler, [], files);
  if (!plain.ok) {
    throw withErrors("an empty program does not build; check CXXFLAGS and LDFLAGS", plain.stderr);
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

/** Throws if the header does not compile by itself, or lacks a name that it should have. */
export async function requireHeader(
  compiler: Compiler,
  header: Header,
  folder: string,
): Promise<void> {
  const source = join(folder, "probe.cpp");
  const probe = async (
    code: string,
    mode: string = "-fsyntax-only",
  ): ReturnType<typeof compile> => {
    await Deno.writeTextFile(source, `${code}\n`);
    return await compile(compiler, [mode, "-include", header.path], [source]);
  };
  const alone = await probe("");
  if (!alone.ok) throw withErrors("it does not compile", alone.stderr);

  const names = namesOf(header);
  for (const flag of ["type", "weak", "base"] as const) {
    if (flag !== "type" && header[flag] === undefined) continue;
    const asTemplate = await probe(`template <class T> using OwnbenchProbe = ${names[flag]}<T>;`);
    if (
      asTemplate.ok || (flag === "base" && (await probe(`using OwnbenchProbe = ${names.base};`)).ok)
    ) continue;
    const templates = classTemplates((await probe("", "-E")).stdout);
    const choices = templates.length > 0
      ? `its class templates are ${templates.join(", ")}`
      : "it declares no class template";
    const cause = header[flag] === undefined
      ? "it does not define ownbench::Pointer, so name the pointer with --type"
      : `--${flag} ${header[flag]} is not ${
        flag === "base" ? "a class" : "a class template that takes one type"
      }`;
    throw new LoadError(`${cause}; ${choices}`);
  }
}

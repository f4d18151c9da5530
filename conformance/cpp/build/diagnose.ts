/** Finds out why a header cannot be built, in terms of the user's files and not of our driver. */
import type { Form } from "./forms.ts";
import { compile, type Compiler, firstErrors } from "./compiler.ts";
import { flagsFor, givenClass, type Header } from "./header.ts";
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
  const source = await Deno.makeTempFile({ dir: folder, suffix: ".cpp" });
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
export async function requireHeader(
  compiler: Compiler,
  header: Header,
  form: Form,
  folder: string,
): Promise<void> {
  const source = await Deno.makeTempFile({ dir: folder, suffix: ".cpp" });
  const probe = async (code: string): ReturnType<typeof compile> => {
    await Deno.writeTextFile(source, `${code}\n`);
    return await compile(compiler, ["-fsyntax-only", ...flagsFor(header)], [source]);
  };
  const alone = await probe("");
  if (!alone.ok) throw withErrors("it does not compile", alone.stderr);
  const given = form.name === "class" ? await probe(givenClass(form).join("\n")) : alone;
  if (!given.ok) {
    throw withErrors(
      form.make ? `${form.make} does not make a ${form.type}` : `${form.type} is not a class`,
      given.stderr,
    );
  }
  for (
    const type of form.name === "class" || form.name === "deleter" ? [] : [form.type, form.weak]
  ) {
    const named = type && await probe(`template <class T> using OwnbenchProbe = ${type};`);
    if (!named || named.ok) continue;
    throw withErrors(
      `${
        type.replace(/^::|<.*/g, "")
      } is not a class template that takes one type; an adapter header can give its other arguments`,
      named.stderr,
    );
  }
}

/** Asks the compiler which data member of the class lies at an offset. */
import { assertFlags, compile, type Compiler, forChecking } from "../build/compiler.ts";
import { flagsFor } from "../build/header.ts";
import type { DriverBuild } from "../driver/build.ts";
import { givenClass } from "../source/class_preamble.ts";

/** The offset of each data member. One for which `offsetof` does not compile, such as a bit field, is left out. */
export async function offsetsOf(
  compiler: Compiler,
  { header, form, declared }: DriverBuild,
): Promise<Map<string, number>> {
  const source = await Deno.makeTempFile({ dir: compiler.scratch, suffix: ".cpp" });
  const lines = [
    ...givenClass(header, form, "given_class::Owner"),
    "template <unsigned long> struct ownbench_offset;",
    // The compiler's complaint about each incomplete type has the number in it, and one that fails costs no other.
    ...declared.fields.flatMap((name, index) => [
      `#line ${index + 1} "ownbench_field"`,
      `ownbench_offset<__builtin_offsetof(given_class::Owner, ${name})> ownbench_field_${index};`,
    ]),
  ];
  await Deno.writeTextFile(source, `${lines.join("\n")}\n`);
  const { stderr } = await compile(
    forChecking(compiler),
    ["-fsyntax-only", "-fno-access-control"],
    [
      ...assertFlags(compiler),
      ...flagsFor(header),
      source,
    ],
  );
  const found = stderr.matchAll(/^ownbench_field:(\d+):.* error: .*ownbench_offset<(\d+)/gm);
  return new Map([...found].map(([, line, offset]) => [declared.fields[+line! - 1]!, +offset!]));
}

export function fieldAt(offsets: ReadonlyMap<string, number>, offset: number): string | undefined {
  return [...offsets].filter(([, each]) => each <= offset).sort(([, a], [, b]) => b - a)[0]?.[0];
}

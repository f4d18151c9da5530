/** The folder in which the programs for one header are built, and the parts that they share. */
import { join } from "node:path";
// Imported, not read, so that `deno pack` takes them along.
import confine from "../driver/confine.h" with { type: "text" };
import resources from "../driver/resources.h" with { type: "text" };
import driver from "../driver/driver.cpp" with { type: "text" };
import leaks from "../driver/leaks.h" with { type: "text" };
import runtime from "../driver/runtime.h" with { type: "text" };
import supervisor from "../driver/supervisor.cpp" with { type: "text" };
import supervisorHeader from "../driver/supervisor.h" with { type: "text" };
import tables from "../driver/tables.h" with { type: "text" };
import { argumentsFor, compile, type Compiled, type Compiler, withErrors } from "./compiler.ts";
import { flagsFor, type Header } from "./header.ts";

export const ADDRESS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
export const THREAD = ["-fsanitize=thread"];
const DEBUG = ["-O0", "-g1", "-gdwarf-4", "-fno-omit-frame-pointer"];

/** A new folder in `scratch` with `files` in it. */
export async function buildFolder(scratch: string, files: Record<string, string>): Promise<string> {
  const folder = await Deno.makeTempDir({ dir: scratch, prefix: "build-" });
  for (const [name, text] of Object.entries(files)) {
    await Deno.writeTextFile(join(folder, name), text);
  }
  return folder;
}

export class Workplace {
  readonly #own = new Map<string, Promise<string>>();

  private constructor(
    readonly compiler: Compiler,
    readonly header: Header,
    readonly folder: string,
  ) {}

  static async open(compiler: Compiler, header: Header): Promise<Workplace> {
    const folder = await buildFolder(compiler.scratch, {
      "confine.h": confine,
      "driver.cpp": driver,
      "resources.h": resources,
      "leaks.h": leaks,
      "runtime.h": runtime,
      "supervisor.cpp": supervisor,
      "supervisor.h": supervisorHeader,
      "tables.h": tables,
      // A file that the user's flags include may have defined it.
      "asserts.h": "#undef NDEBUG\n",
    });
    return new Workplace(compiler, header, folder);
  }

  /** The object file of one of our own sources, which never include the header. */
  own(name: string): Promise<string> {
    return this.#own.getOrInsertComputed(name, async () => {
      const [source, output] = [".cpp", ".o"].map((ending) => join(this.folder, name + ending));
      const flags = this.compiler.flags.filter((flag) =>
        /^-(m|stdlib=|f(PI[CE]|pi[ce]|pack-struct)|-sysroot=)/.test(flag)
      );
      const files = [source!, "-o", output!];
      const built = await compile(
        { ...this.compiler, flags },
        ["-c", "-fno-omit-frame-pointer"],
        files,
      );
      if (built.ok) return output!;
      throw withErrors("ownbench's driver cannot be built with this compiler", built.stderr);
    });
  }

  /** Compiles `code`, which follows the header, into `output`, or only checks it. */
  async compile(code: string, flags: readonly string[], output?: string): Promise<Compiled> {
    const source = `${output ?? join(this.folder, crypto.randomUUID())}.cpp`;
    await Deno.writeTextFile(source, `${code}\n`);
    return await compile(
      this.compiler,
      output ? ["-c", ...flags, ...DEBUG] : ["-fsyntax-only", ...flags],
      [
        ...["-include", join(this.folder, "asserts.h"), ...flagsFor(this.header), source],
        ...output ? ["-o", `${output}.o`] : [],
      ],
    );
  }

  /** Links `files` with the supervisor, with our own sources `own`, and with the header's libraries. */
  async link(
    files: string[],
    own: string[],
    flags: readonly string[],
    binary: string,
  ): Promise<Compiled> {
    const objects = await Promise.all(["supervisor", ...own].map((name) => this.own(name)));
    return await compile(this.compiler, flags, [
      ...files,
      ...objects,
      "-o",
      binary,
      ...this.header.libraries,
    ]);
  }

  /** Waits for our own sources, so that no compiler still runs when the caller cleans up. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.#own.values());
  }

  /** The command that builds a stand-alone `repro.cpp`. */
  reproCommand(flags: readonly string[]): string[] {
    const files = ["repro.cpp", "-o", "repro", ...this.header.libraries];
    return [this.compiler.command[0]!, ...argumentsFor(this.compiler, ["-g", ...flags], files)];
  }
}

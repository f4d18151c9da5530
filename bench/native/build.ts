import { join } from "node:path";
import type { Semantics } from "../../impls/contract.ts";
import { runTool } from "../../sandbox/children.ts";
import { Crash } from "../../sandbox/sandbox.ts";
import { HOT } from "../catalogue.ts";
import { bareProfile, type Contestant } from "../contestant.ts";
import { familyOf, workloads } from "../workloads/mod.ts";
// Imported, not read, so that `deno pack` takes them along.
import cppSource from "./pointers.cpp" with { type: "text" };
import goSource from "./values.go" with { type: "text" };

interface Entry {
  name: string;
  families: string[];
  semantics?: Semantics;
  floor?: true;
}

interface NativeProgram {
  id: string;
  runtime: "c++" | "go";
  /** The Debian packages that it needs. */
  packages: string;
  /** For C++, what follows the source file on the command line. */
  flags?: string[];
  entries: Entry[];
}

const pointer = (name: string): Entry => ({ name, families: [...HOT, "boost"] });
// Loops are aligned, so that where the linker puts one does not pass for the cost of a design.
const CPP_FLAGS = ["-std=gnu++17", "-O2", "-falign-loops=64", "-DNDEBUG", "-pthread", "-w"];

const PROGRAMS: NativeProgram[] = [{
  id: "std",
  runtime: "c++",
  packages: "g++",
  entries: [
    { ...pointer("cpp-raw"), floor: true },
    ...["cpp-simple-count", "cpp-pooled-count"].map(pointer),
    ...["std-shared-ptr", "std-shared-ptr-threaded", "std-make-shared"].map(pointer),
    { name: "std-unique-ptr", families: ["alloc", "release"], semantics: "unique" },
  ],
}, {
  id: "boost",
  runtime: "c++",
  packages: "g++ libboost-dev",
  flags: ["-DWITH_BOOST"],
  entries: ["boost-shared-ptr", "boost-local-shared-ptr", "boost-intrusive-ptr"].map(pointer),
}, {
  id: "loki",
  runtime: "c++",
  packages: "g++ libloki-dev",
  // The static library, so that linking and unlinking an owner is a direct call.
  flags: ["-DWITH_LOKI", "-l:libloki.a"],
  entries: [pointer("loki-linked")],
}, {
  id: "go",
  runtime: "go",
  packages: "golang-go",
  entries: [
    { name: "go-pointer", families: [...HOT, "struct"], floor: true },
    { name: "go-value", families: [...HOT, "struct", "slice", "pool"], semantics: "value" },
  ],
}];

export const NATIVE_NAMES: string[] = PROGRAMS.flatMap(({ entries }) =>
  entries.map(({ name }) => name)
);

export interface NativeBuild {
  contestants: Contestant[];
  skipped: { implementation: string; reason: string }[];
  /** The version of each toolchain that was used. */
  versions: Record<string, string>;
}

function contestantOf(entry: Entry, { runtime }: NativeProgram, binary: string): Contestant {
  return {
    profile: bareProfile(entry.name, entry.semantics),
    role: entry.floor ? "floor" : "native",
    runtime,
    workloads: workloads.map(({ id }) => id).filter((id) => entry.families.includes(familyOf(id))),
    enter: ({ id }, sliceMs) => ({
      async measure() {
        const run = await runTool(binary, [entry.name, id, String(sliceMs)]);
        if (!run?.ok) {
          throw new Crash(`failed: ${run?.stderr || "the program did not run to its end"}`);
        }
        return JSON.parse(run.stdout);
      },
    }),
  };
}

/** Compiles in `folder` the programs that can run one of `wanted`. Nothing is written elsewhere. */
export async function buildNative(folder: string, wanted: readonly string[]): Promise<NativeBuild> {
  const build: NativeBuild = { contestants: [], skipped: [], versions: {} };
  await Deno.writeTextFile(join(folder, "pointers.cpp"), cppSource);
  await Deno.writeTextFile(join(folder, "values.go"), goSource);
  const env = {
    TMPDIR: folder,
    GOCACHE: join(folder, "cache"),
    GOPATH: join(folder, "path"),
    GOFLAGS: "",
  };
  for (const program of PROGRAMS) {
    const { id, runtime, packages, flags = [], entries } = program;
    if (!entries.some(({ families }) => wanted.some((w) => families.includes(familyOf(w))))) {
      continue;
    }
    const binary = join(folder, id);
    const [tool, args, askVersion] = runtime === "go"
      ? ["go", ["build", "-o", binary, "values.go"], "version"]
      : ["g++", [...CPP_FLAGS, "-o", binary, "pointers.cpp", ...flags], "--version"];
    const compiled = await runTool(tool, args, { cwd: folder, env });
    if (compiled?.ok) {
      build.versions[runtime] ??= (await runTool(tool, [askVersion]))!.stdout.split("\n")[0]!;
      build.contestants.push(...entries.map((entry) => contestantOf(entry, program, binary)));
      continue;
    }
    const lines = compiled?.stderr.split("\n") ?? [];
    const cause = compiled
      ? `${tool} failed (${lines.find((line) => /error|cannot/.test(line)) ?? lines.at(-1)})`
      : `${tool} is not installed`;
    const reason = `${cause}; on Debian, run: apt-get install ${packages}`;
    build.skipped.push(...entries.map(({ name }) => ({ implementation: name, reason })));
  }
  return build;
}

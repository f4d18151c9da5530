import { join } from "node:path";
import type { Semantics } from "../../impls/contract.ts";
import { runTool } from "../../sandbox/children.ts";
import { CPP, GO, type Runtime } from "../../sandbox/runtimes.ts";
import { Sandbox } from "../../sandbox/sandbox.ts";

import { bareProfile, type TimedImplementation } from "../timed_implementation.ts";
import { familyOf, HOT_PATHS } from "../workloads/ids.ts";
import { workloads } from "../workloads/mod.ts";
// Imported, not read, so that `deno pack` takes them along.
import cppSource from "./pointers.cpp" with { type: "text" };
import cppClock from "./measure.h" with { type: "text" };
import goClock from "./measure.go" with { type: "text" };
import goSource from "./values.go" with { type: "text" };

interface Entry {
  name: string;
  families: readonly string[];
  semantics?: Semantics;
  baseline?: true;
}

interface NativeProgram {
  id: string;
  runtime: Runtime;
  /** The Debian packages that it needs. */
  packages: string;
  /** For C++, what follows the source file on the command line. */
  flags?: string[];
  entries: Entry[];
}

const variant = (name: string): Entry => ({ name, families: HOT_PATHS });
const pointer = (name: string): Entry => ({ name, families: [...HOT_PATHS, "boost"] });
// Loops are aligned, so that where the linker puts one does not pass for the cost of a design.
const CPP_FLAGS = ["-std=gnu++17", "-O2", "-falign-loops=64", "-DNDEBUG", "-pthread", "-w"];

const PROGRAMS: NativeProgram[] = [{
  id: "std",
  runtime: CPP,
  packages: "g++",
  entries: [
    { ...pointer("cpp-raw"), baseline: true },
    ...["cpp-simple-count", "cpp-pooled-count"].map(pointer),
    ...["std-shared-ptr", "std-shared-ptr-threaded", "std-make-shared"].map(pointer),
    ...["cpp-atomic-count", "cpp-atomic-with-weak"].map(variant),
    { name: "std-unique-ptr", families: ["alloc", "release"], semantics: "unique" },
  ],
}, {
  id: "boost",
  runtime: CPP,
  packages: "g++ libboost-dev",
  flags: ["-DWITH_BOOST"],
  entries: [
    { name: "boost-shared-ptr", families: [...HOT_PATHS, "boost", "threads"] },
    ...["boost-local-shared-ptr", "boost-intrusive-ptr"].map(pointer),
  ],
}, {
  id: "boost-checked",
  runtime: CPP,
  packages: "g++ libboost-dev",
  flags: ["-DWITH_BOOST", "-DBOOST_SP_ENABLE_DEBUG_HOOKS"],
  entries: [variant("boost-shared-ptr-checked")],
}, {
  id: "loki",
  runtime: CPP,
  packages: "g++ libloki-dev",
  // The static library, so that linking and unlinking an owner is a direct call.
  flags: ["-DWITH_LOKI", "-l:libloki.a"],
  entries: [pointer("loki-linked"), { name: "loki-linked-locked", families: ["threads"] }],
}, {
  id: "go",
  runtime: GO,
  packages: "golang-go",
  entries: [
    { name: "go-pointer", families: [...HOT_PATHS, "pass", "struct"], baseline: true },
    {
      name: "go-value",
      families: [...HOT_PATHS, "pass", "struct", "slice", "pool"],
      semantics: "value",
    },
  ],
}];

export const NATIVE_NAMES: string[] = PROGRAMS.flatMap(({ entries }) =>
  entries.map(({ name }) => name)
);

export interface NativeBuild {
  implementations: TimedImplementation[];
  skipped: { implementation: string; reason: string }[];
  /** The version of each toolchain that was used. */
  versions: Record<string, string>;
}

function timedImplementationOf(
  entry: Entry,
  { runtime }: NativeProgram,
  binary: string,
): TimedImplementation {
  return {
    profile: bareProfile(entry.name, entry.semantics),
    role: entry.baseline ? "floor" : "native",
    runtime,
    workloads: workloads.map(({ id }) => id).filter((id) => entry.families.includes(familyOf(id))),
    startWorker({ id }) {
      // With one thread, Go's collector works on the clock, and not during another process's sample.
      const env = { GOMAXPROCS: "1", GOGC: "100" };
      const sandbox = new Sandbox({
        command: binary,
        args: [entry.name, id],
        env,
        memoryMb: 0,
        watchdog: false,
      });
      return {
        pid: sandbox.pid,
        ask: (call, argument) => sandbox.ask(call, argument, { stallMs: 0 }),
        [Symbol.asyncDispose]: () => sandbox[Symbol.asyncDispose](),
      };
    },
  };
}

/** Compiles in `folder` the programs that can run one of `wanted`. Nothing is written elsewhere. */
export async function buildNative(folder: string, wanted: readonly string[]): Promise<NativeBuild> {
  const build: NativeBuild = { implementations: [], skipped: [], versions: {} };
  const sources = {
    "pointers.cpp": cppSource,
    "measure.h": cppClock,
    "values.go": goSource,
    "measure.go": goClock,
  };
  for (const [name, text] of Object.entries(sources)) {
    await Deno.writeTextFile(join(folder, name), text);
  }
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
    const [tool, args, askVersion] = runtime === GO
      ? ["go", ["build", "-o", binary, "values.go", "measure.go"], "version"]
      : ["g++", [...CPP_FLAGS, "-o", binary, "pointers.cpp", ...flags], "--version"];
    const compiled = await runTool(tool, args, { cwd: folder, env });
    if (compiled?.ok) {
      build.versions[runtime] ??= (await runTool(tool, [askVersion]))!.stdout.split("\n")[0]!;
      build.implementations.push(
        ...entries.map((entry) => timedImplementationOf(entry, program, binary)),
      );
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

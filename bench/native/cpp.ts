/** Builds the C++ workloads, once for each pointer, with optimisation and no sanitizers. */
import { join } from "node:path";
import type { LoadedImplementation } from "../../conformance/loaded_implementation.ts";
import {
  CPP_BASELINE,
  CPP_DESIGNS,
  CPP_PEERS,
  type CppDesign,
  writeCppAdapter,
} from "../../impls/cpp/registry.ts";
import { inPairs } from "../../sandbox/children.ts";
import { BuildError, compile, findCompiler, firstErrors } from "../../sandbox/cpp/compiler.ts";
import { buildFolder, flagsFor } from "../../sandbox/cpp/header.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import { bareProfile } from "../timed_implementation.ts";
import { familyOf, HOT_PATHS } from "../workloads/ids.ts";
// Imported, not read, so that `deno pack` takes them along.
import measure from "./measure.h" with { type: "text" };
import { type NativeBuild, nativeWorker } from "./worker.ts";
import workloadsSource from "./workloads.cpp" with { type: "text" };

// Loops are aligned, so that where the linker puts one does not pass for the cost of a design.
const FLAGS = ["-O2", "-falign-loops=64", "-DNDEBUG"];
/** How long one request may take before it counts as a hang. */
const HANG_SECONDS = 20;

type Pointer = Pick<LoadedImplementation, "profile" | "role" | "header">;

/** Those of `wanted` that a pointer of the registry is timed on. */
export function workloadsOf(
  { timedOn = ["hot paths", "boost"], unique }: Partial<CppDesign>,
  wanted: readonly string[],
): string[] {
  return wanted.filter((id) =>
    unique
      ? id === "alloc" || id === "release"
      : timedOn.some((family) => family === (HOT_PATHS.includes(id) ? "hot paths" : familyOf(id)))
  );
}

/** What a pointer can be timed on: as the registry says, or for a plug-in as its operations allow. */
function designOf({ profile: { name, semantics, operations }, role }: Pointer): Partial<CppDesign> {
  if (role !== "plug-in") return CPP_DESIGNS[name] ?? CPP_PEERS[name]!;
  const timedOn: CppDesign["timedOn"] = [
    "hot paths",
    ...operations.includes("assign") ? ["boost" as const] : [],
    ...operations.includes("thread_safe") ? ["threads" as const] : [],
  ];
  return { timedOn, unique: semantics === "unique" || undefined };
}

/** The pointers that a header is timed beside. */
export function peersOf(pointers: readonly Pointer[]): string[] {
  const unique = pointers.some(({ profile }) => profile.semantics === "unique");
  return [CPP_BASELINE, "std-shared-ptr", "boost-shared-ptr", ...unique ? ["std-unique-ptr"] : []];
}

/** Builds the pointers that have been checked and the `peers`, for those of `wanted` that each can run. */
export async function buildCpp(
  checked: readonly Pointer[],
  peers: readonly string[],
  wanted: readonly string[],
  { scratch, cwd, timeScale }: { scratch: string; cwd: string; timeScale: number },
): Promise<NativeBuild> {
  const unchecked = peers.map((name): Pointer => ({
    profile: bareProfile(name, CPP, CPP_PEERS[name]!.unique ? "unique" : "shared"),
    role: name === CPP_BASELINE ? "floor" : "native",
  }));
  const build: NativeBuild = { implementations: [], skipped: [], versions: {} };
  const results = await inPairs(
    [...checked, ...unchecked],
    async (pointer): Promise<Partial<NativeBuild>> => {
      const { profile, role } = pointer;
      const design = designOf(pointer);
      const workloads = workloadsOf(design, wanted);
      if (workloads.length === 0) return {};
      try {
        const compiler = await findCompiler(cwd);
        const header = pointer.header ?? await writeCppAdapter(profile.name, scratch);
        const folder = await buildFolder(scratch, {
          "workloads.cpp": workloadsSource,
          "measure.h": measure,
        });
        const binary = join(folder, "workloads");
        const files = [join(folder, "workloads.cpp"), "-o", binary, ...header.libraries ?? []];
        const { ok, stderr } = await compile(compiler, [...FLAGS, ...flagsFor(header)], files);
        const advice = design.package ? `; on Debian, run: apt-get install ${design.package}` : "";
        if (!ok) throw new BuildError(`it does not build (${firstErrors(stderr)[0]})${advice}`);
        build.versions[CPP] = [compiler.version, ...compiler.flags].join(" ");
        const seconds = String(Math.ceil(HANG_SECONDS * timeScale));
        return {
          implementations: [{
            profile,
            role,
            workloads,
            startWorker: ({ id }) => nativeWorker(binary, [id, seconds]),
          }],
        };
      } catch (error) {
        if (!(error instanceof BuildError)) throw error;
        return { skipped: [{ implementation: profile.name, reason: error.message }] };
      }
    },
  );
  for (const { implementations = [], skipped = [] } of results) {
    build.implementations.push(...implementations);
    build.skipped.push(...skipped);
  }
  return build;
}

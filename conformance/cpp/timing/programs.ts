/** Builds the C++ workloads, once for each pointer, with optimisation and no sanitizers. */
import { join } from "node:path";
import type { LoadedImplementation, Role } from "../../loaded_implementation.ts";
import {
  CPP_BASELINE,
  CPP_PEERS,
  SOLE_OWNER_PATHS,
  timedOnFor,
  writeCppAdapter,
} from "../../../impls/cpp/registry.ts";
import { compile, findCompiler, firstErrors } from "../build/compiler.ts";
import { buildFolder, flagsFor, type Header } from "../build/header.ts";
import { CPP } from "../../../sandbox/runtimes.ts";
// Imported, not read, so that `deno pack` takes them along.
import measure from "./measure.h" with { type: "text" };
import workloadsSource from "./workloads.cpp" with { type: "text" };
import { bareProfile, type Profile } from "../../profile.ts";
import { LoadError } from "../../validate.ts";
import type { LoadOptions, Peers, TimedProgram } from "../../kind.ts";

// Loops are aligned, so that where the linker puts one does not pass for the cost of a design.
const FLAGS = ["-O2", "-falign-loops=64", "-DNDEBUG"];

/** What a pointer can be timed on: as the registry says, or for a plug-in as its operations allow. */
function timedOn({ name, semantics, operations }: Profile, role: Role): readonly string[] {
  if (role !== "plug-in") return timedOnFor(name);
  if (semantics === "unique") return SOLE_OWNER_PATHS;
  return [
    "hot paths",
    ...operations.includes("assign") ? ["boost"] : [],
    ...operations.includes("thread_safe") ? ["threads"] : [],
  ];
}

function peersOf(pointers: readonly LoadedImplementation[], peers: Peers): string[] {
  if (peers === "all") return Object.keys(CPP_PEERS);
  if (pointers.length === 0) return [];
  if (peers === "baseline") return [CPP_BASELINE];
  const unique = pointers.some(({ profile }) => profile.semantics === "unique");
  return [CPP_BASELINE, "std-shared-ptr", "boost-shared-ptr", ...unique ? ["std-unique-ptr"] : []];
}

async function build(
  name: string,
  given: Header | undefined,
  { scratch, cwd }: LoadOptions,
): ReturnType<TimedProgram["build"]> {
  const compiler = await findCompiler(cwd);
  const header = given ?? await writeCppAdapter(name, scratch);
  const folder = await buildFolder(scratch, {
    "workloads.cpp": workloadsSource,
    "measure.h": measure,
  });
  const binary = join(folder, "workloads");
  const files = [join(folder, "workloads.cpp"), "-o", binary, ...header.libraries ?? []];
  const { ok, stderr } = await compile(compiler, [...FLAGS, ...flagsFor(header)], files);
  if (ok) return { binary, toolchain: [compiler.version, ...compiler.flags].join(" ") };
  const needed = given ? undefined : CPP_PEERS[name]!.package;
  const advice = needed ? `; on Debian, run: apt-get install ${needed}` : "";
  throw new LoadError(`it does not build (${firstErrors(stderr)[0]})${advice}`);
}

/** A program for each pointer that has been checked, and for each of its peers. */
export function timedPrograms(
  checked: readonly LoadedImplementation[],
  peers: Peers,
  options: LoadOptions,
): TimedProgram[] {
  const unchecked = peersOf(checked, peers).map((
    name,
  ): Pick<LoadedImplementation, "profile" | "role" | "header"> => ({
    profile: bareProfile(name, CPP, CPP_PEERS[name]!.unique ? "unique" : "shared"),
    role: name === CPP_BASELINE ? "floor" : "native",
  }));
  return [...checked, ...unchecked].map(({ profile, role, header }) => ({
    profile,
    role,
    timedOn: timedOn(profile, role),
    build: () => build(profile.name, header, options),
  }));
}

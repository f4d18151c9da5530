/** Builds the C++ workloads, once for each pointer, with optimisation and no sanitizers. */
import { join } from "node:path";
import {
  CPP_BASELINE,
  CPP_PEERS,
  SOLE_OWNER_PATHS,
  timedOnFor,
  writeCppAdapter,
} from "../../../impls/cpp/registry.ts";
import { CPP } from "../../../sandbox/runtimes.ts";
import type { LoadOptions, Peers, TimedProgram } from "../../kinds/kind.ts";
import type { LoadedImplementation } from "../../loading/loaded_implementation.ts";
import { bareProfile } from "../../verdict/profile.ts";
import { LoadError } from "../../loading/load_error.ts";
import {
  buildFolder,
  compile,
  type Compiler,
  findCompiler,
  firstErrors,
} from "../build/compiler.ts";
import { Cache } from "../build/cache.ts";
import { type Confinement, Launch } from "../confinement/launch.ts";
import { confine, withNewRecord } from "../confinement/mod.ts";
import { interferenceIn } from "../confinement/record.ts";
import { flagsFor } from "../build/header.ts";
import { type Operation, withArguments } from "../api/operation.ts";
import { ADOPT, ARRAY, OBJECT } from "../api/pointers/define.ts";
import { firstOwners } from "../api/pointers/pointers.ts";
import { withNames } from "../source/names.ts";
import type { CppBuild } from "../build/mod.ts";
import { inParallel } from "../../../sandbox/children.ts";
import { mainFlags, SECTIONS, type Source } from "../project/sources.ts";
import { PROJECT_LINK } from "../build/workplace.ts";
import { type DriverBuild, semanticsOf } from "../driver/build.ts";
import { formOf } from "../forms/mod.ts";
import type { HeaderOptions } from "../options.ts";
import { DELETER, testObjects } from "../source/test_objects.ts";
// These are imported as text, not read from disk, so that `deno pack` includes them.
import ownFork from "../confinement/own_fork.h" with { type: "text" };
import measure from "./measure.h" with { type: "text" };
import workloads from "./workloads.cpp" with { type: "text" };

// Align loops, so that a difference in code placement is not mistaken for a difference between
// designs.
const FLAGS = ["-O2", "-falign-loops=64", "-DNDEBUG"];

/** What the workloads need to know about a class. */
interface Timed extends Pick<DriverBuild, "header" | "form" | "copying" | "holds"> {
  /** How a first owner is made. */
  adopt: Operation;
  singleThreaded?: boolean;
  sources?: readonly Source[];
}

function sourceFor({ header, form, copying, holds, adopt, singleThreaded = false }: Timed): string {
  const semantics = semanticsOf(copying);
  const { fromNode, byFactory } = adopt.creates!;
  const { timing } = formOf({ form });
  const macros = {
    PREPARE: fromNode ? timing.object : "nullptr",
    ADOPT: withArguments(fromNode ?? adopt.code, () => "key"),
    COPIES: semantics !== "unique",
    // How many objects a first owner frees, or -1 if that is not known.
    OBJECTS: semantics === "value" || byFactory === "copy" ? -1 : timing.freed,
    // Keep fewer objects alive at once if each holds descriptors or a lot of memory.
    WINDOW: holds && (holds.descriptors > 0 || holds.bytes > 100_000) ? 64 : 1024,
    SINGLE_THREADED: singleThreaded,
  };
  const node = testObjects(form, {
    base: "BaseOf<Node>",
    clones: semantics === "value" && form.clones,
    isTimed: true,
    destroyed: ["disposals++;"],
  }, (words) => words === "Deleter");
  const objects = ["struct Node;", DELETER, ...node].join("\n");
  const defines = Object.entries(macros).map(([name, value]) =>
    `#define OWNBENCH_${name} ${value}\n`
  ).join("");
  return withNames(
    header,
    form,
    defines +
      workloads.replace('#include "measure.h"', () => measure).replace(
        "OWNBENCH_OBJECTS_GO_HERE",
        () => objects,
      ),
  );
}

async function build(
  compiler: Compiler,
  confinement: Confinement,
  timed: Timed,
  advice: string = "",
): ReturnType<TimedProgram["build"]> {
  const folder = await buildFolder(compiler.scratch, {
    "workloads.cpp": sourceFor(timed),
    "own_fork.h": ownFork,
  });
  const binary = join(folder, "workloads");
  const objects = await inParallel(
    [...timed.sources?.entries() ?? []],
    async ([index, { file, compiler }]) => {
      const object = join(folder, `${index}.o`);
      const { ok, stderr } = await compile(compiler, ["-c", ...FLAGS, ...SECTIONS], [
        ...mainFlags(file),
        file,
        "-o",
        object,
      ]);
      if (!ok) throw new LoadError(`${file} does not build (${firstErrors(stderr)[0]})`);
      return object;
    },
  );
  const files = [
    join(folder, "workloads.cpp"),
    ...objects,
    ...objects.length > 0 ? PROJECT_LINK : [],
    "-o",
    binary,
    ...timed.header.libraries,
  ];
  const { ok, stderr } = await compile(compiler, FLAGS, [...flagsFor(timed.header), ...files]);
  if (!ok) throw new LoadError(`it does not build (${firstErrors(stderr)[0]})${advice}`);
  const launch = new Launch({ binary, confinement });
  return {
    command: (args, isTimed) => launch.command(args, { isTimed }),
    interference: () => interferenceIn(confinement),
    toolchain: [compiler.version, ...compiler.flags].join(" "),
  };
}

async function buildPeer(name: string, options: LoadOptions): ReturnType<TimedProgram["build"]> {
  const {
    form = "object",
    copying = "shares",
    base,
    make,
    libraries = [],
    package: needed,
    singleThreaded,
  } = CPP_PEERS[name]!;
  const { std, defines, noCache }: HeaderOptions = options.flags ?? {};
  const compiler = await findCompiler({ ...options, flags: { std, defines } });
  // Confine a peer too: we supply its code, but CXXFLAGS and LDFLAGS can add the user's.
  return await build(compiler, await confine(compiler, Cache.open(!noCache), options.grants), {
    header: {
      path: await writeCppAdapter(name, options.scratch),
      after: [],
      macros: [],
      definesMain: false,
      libraries,
    },
    form: {
      name: form,
      type: "::ownbench::Pointer<T>",
      base: base ? "::ownbench::Base" : undefined,
    },
    copying,
    adopt: firstOwners(form === "array" ? ARRAY : OBJECT).find(({ creates }) =>
      !!creates!.byFactory === !!make
    )!,
    singleThreaded,
  }, needed && `; on Debian, run: apt-get install ${needed}`);
}

function peersOf(checked: readonly DriverBuild[], peers: Peers): string[] {
  if (peers !== "all" && checked.length === 0) return [];
  const usual = peers === "baseline"
    ? []
    : checked.flatMap((build) => formOf(build).timing.peers(semanticsOf(build.copying)));
  return Object.keys(CPP_PEERS).filter((name) => {
    const { form, copying } = CPP_PEERS[name]!;
    return name === CPP_BASELINE || usual.includes(name) ||
      (peers === "all" && !form && copying !== "deep");
  });
}

/**
 * The groups of workloads that a plug-in can run. Boost's experiment and the thread workloads need
 * shared ownership of a single object.
 */
function timedOn({ profile: { semantics, operations } }: LoadedImplementation): readonly string[] {
  if (semantics === "unique") return SOLE_OWNER_PATHS;
  if (
    semantics !== "shared" ||
    operations.includes("array form") && !operations.includes("object form")
  ) return ["hot paths"];
  return [
    "hot paths",
    ...operations.includes("assign") ? ["boost"] : [],
    ...operations.includes("thread_safe") ? ["threads"] : [],
  ];
}

/** A program for each class that has been checked, and for each of its peers. */
export function timedPrograms(
  checked: readonly LoadedImplementation[],
  peers: Peers,
  options: LoadOptions,
): TimedProgram[] {
  const buildOf = ({ target }: LoadedImplementation): CppBuild => target.data as CppBuild;
  const mainOf = (each: LoadedImplementation): DriverBuild => buildOf(each).drivers[0]!;
  return [
    ...checked.map((each): TimedProgram => ({
      profile: each.profile,
      role: each.role,
      timedOn: each.role === "plug-in" ? timedOn(each) : timedOnFor(each.profile.name),
      build() {
        const adopt = mainOf(each).operations[ADOPT];
        if (adopt === undefined) {
          throw new LoadError("it has no default constructor, so give --make to time it");
        }
        return build(buildOf(each).compiler, withNewRecord(mainOf(each).confinement), {
          ...mainOf(each),
          adopt,
          sources: buildOf(each).sources,
        });
      },
    })),
    ...peersOf(checked.map(mainOf), peers).map((name): TimedProgram => ({
      profile: {
        ...bareProfile(name, CPP, semanticsOf(CPP_PEERS[name]!.copying ?? "shares")),
        threadSafe: CPP_PEERS[name]!.threadSafe,
      },
      role: name === CPP_BASELINE ? "floor" : "native",
      timedOn: timedOnFor(name),
      build: () => buildPeer(name, options),
    })),
  ];
}

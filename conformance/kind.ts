/**
 * What differs between the kinds of plug-in: handles, pools and C++ headers. Each has a folder whose
 * `mod.ts` is a {@linkcode Kind}, which the commands use, and whose `subject.ts` is the part that
 * runs beside the plug-in.
 */
import type { Runtime } from "../sandbox/runtimes.ts";
import type { AnySemantics } from "../scenarios/support/operations.ts";
import type { Scenario } from "../scenarios/support/scenario.ts";
import type { HeaderOptions } from "./cpp/options.ts";
import type { LoadedImplementation, Role } from "./loaded_implementation.ts";
import type { Target } from "./load.ts";
import type { Needs, Profile } from "./profile.ts";
import type { Family } from "./programs/family.ts";
import type { ProgramStep } from "./programs/step.ts";
import type { Shape } from "./shape.ts";

export interface LoadOptions {
  /** A temporary folder, for what has to be built. */
  readonly scratch: string;
  /** The folder that paths start from. */
  readonly cwd: string;
  /** Permission flags for a plug-in's process. */
  readonly grants: readonly string[];
  readonly timeScale: number;
  readonly header?: HeaderOptions;
  /** For an old version: the old copy of a folder in the work tree, if it has one. */
  relocate?(folder: string): string | undefined;
}

/** What a child process needs to load an implementation. */
export type Prepared = Pick<LoadedImplementation, "target" | "grants" | "compiler">;

/** A native program that times one implementation. */
export interface TimedProgram {
  profile: Profile;
  role: Role;
  /** Its workloads, by id, family or group. */
  timedOn: readonly string[];
  /** Throws `LoadError` if it cannot be built. */
  build(): Promise<{ binary: string; toolchain: string }>;
}

/** What a run times beside the named implementations: their baseline, their usual peers, or all. */
export type Peers = "baseline" | "usual" | "all";

export interface Kind {
  /** An implementation is of this kind if it has this runtime and one of these semantics. */
  readonly runtime: Runtime;
  readonly semantics: readonly AnySemantics[];
  /** Built-in designs that are loaded as a plug-in is, through `prepare`. */
  readonly builtIns?: readonly string[];
  /** Whether a file with this name is one that `prepare` takes. */
  recognises(path: string): boolean;
  /** Makes a file or a built-in design ready to load. Throws `LoadError` if it cannot. */
  prepare(source: string, options: LoadOptions): Prepared | Promise<Prepared>;
  /** The files that a plug-in is made of. */
  filesOf(implementation: LoadedImplementation, options: LoadOptions): Promise<string[]>;
  /** Throws `ContractError` unless the shape is valid. */
  profileOf(shape: Shape): Profile;

  /** The scenarios that it brings, by topic. */
  readonly topics: Readonly<Record<string, readonly Scenario[]>>;
  /** Why a rule is not about this implementation, where its profile does not say. */
  whyNot?(
    rule: Needs & Pick<Scenario, "id">,
    implementation: Partial<LoadedImplementation>,
  ): string | undefined;
  familiesFor(profile: Profile, target?: Target): Family[];
  /** A failing program as a module. Without this, the subject writes the program itself. */
  print?(steps: readonly ProgramStep[], importLine: string): string;

  /** What it is timed on when no workload is named, by id, family or group. */
  readonly usualWorkloads: readonly string[];
  /** For a kind that no JavaScript engine can time. */
  timedPrograms?(
    checked: readonly LoadedImplementation[],
    peers: Peers,
    options: LoadOptions,
  ): TimedProgram[];
}

/**
 * What differs between the kinds of plug-in: handles, pools and C++ headers. Each has a folder whose
 * `mod.ts` is a {@linkcode Kind}, which the commands use, and whose `subject.ts` is the part that
 * runs beside the plug-in.
 */
import type { Command } from "../../sandbox/sandbox.ts";
import type { Runtime } from "../../sandbox/runtimes.ts";
import type { AnySemantics } from "../../scenarios/support/operations.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";
import type { LoadedImplementation, Role } from "../loading/loaded_implementation.ts";
import type { Target } from "../loading/load.ts";
import type { Outcome, Verdict } from "../verdict/outcome.ts";
import type { Needs, Profile } from "../verdict/profile.ts";
import type { Family } from "../programs/family.ts";
import type { ProgramStep } from "../programs/step.ts";
import type { Shape } from "../loading/shape.ts";

/** A flag of `conformance` and `bench` that belongs to one kind. */
export interface KindFlag {
  /** Its name as an option of `benchmark()`. */
  option: string;
  /** The name of its value in the help. Without one, it is a switch. */
  value?: string;
  help: string;
  short?: string;
  multiple?: true;
  /** What a valid value matches, and that in words. */
  takes?: [RegExp, string];
}

/** By the name of each flag's option. */
export type FlagValues = object;

/** A file or a class that a project's check left out. `why` follows the words "3 headers" or "3 classes". */
export interface LeftOut {
  noun: "header" | "class";
  name: string;
  why: string;
}

export interface LoadOptions {
  /** A temporary folder, for what has to be built. */
  readonly scratch: string;
  /** The folder that paths start from. */
  readonly cwd: string;
  /** Permission flags for a plug-in's process. */
  readonly grants: readonly string[];
  readonly timeScale: number;
  /** The values of the kinds' own flags. */
  readonly flags?: FlagValues;
  /** Whether a module that is no plug-in stands for its disposable classes. Those cannot be timed. */
  readonly findsClasses?: boolean;
  /** How many things to do at once. The default is one for each core. */
  readonly jobs?: number;
  /** Hears how a long piece of work is going. */
  onStep?(line: string): void;
  onLeftOut?(leftOut: LeftOut): void;
  /** For an old version: the old copy of a folder in the work tree, if it has one. */
  relocate?(folder: string): string | undefined;
}

/** What a child process needs to load an implementation. */
export interface Prepared extends Pick<LoadedImplementation, "target" | "grants" | "deadlineMs"> {
  /** Its shape, if that is known without a child process. */
  shape?: Shape;
}

/** An implementation that has been found in a source. */
export interface Candidate {
  /** If the source has several, the name of this one, and the flags that select it. */
  name?: string;
  flags?: FlagValues;
  /** For one of several, its own file if that is not the source that was named, and its `file:line`. */
  source?: string;
  declaredAt?: string;
  /** Set if the build of its project does not use it. It then needs no verdict. */
  isOutsideBuild?: boolean;
  /** Runs `check`, which loads and checks it, unless the verdict for these `settings` is known. */
  around?(settings: unknown, check: () => Promise<Verdict>): Promise<Verdict>;
  /** Makes it ready to load. Throws `LoadError` if it cannot. */
  prepare(): Prepared | Promise<Prepared>;
}

/** What `new` can write. */
export interface Templates {
  /** The flags of `new` that go with these templates, and the one that asks for them. */
  flags: Record<string, Omit<KindFlag, "option">>;
  askedBy?: string;
  /** The text of the file, and a built-in design to time it beside. Throws `UsageError` for a bad value. */
  write(
    name: string,
    valueOf: (flag: string) => string | undefined,
  ): [source: string, design?: string];
}

/** A native program that times one implementation. */
export interface TimedProgram {
  profile: Profile;
  role: Role;
  /** Its workloads, by id, family or group. */
  timedOn: readonly string[];
  /** Throws `LoadError` if it cannot be built. */
  build(): Promise<NativeProgram>;
}

export interface NativeProgram {
  toolchain: string;
  /** How to start it. Run it once without `isTimed`, which gives it a copy of each file that it writes. */
  command(args: string[], isTimed: boolean): Command;
  /** Why its times are not to be trusted, if confinement has got in its way so far. */
  interference(): string | undefined;
}

/** What a run times beside the named implementations: their baseline, their usual peers, or all. */
export type Peers = "baseline" | "usual" | "all";

/** The part of a kind that running its rules takes. The suite loads only this. */
export interface KindRules {
  readonly semantics: readonly AnySemantics[];
  /** Throws `ContractError` unless the shape is valid. */
  profileOf(shape: Shape): Profile;

  /** The scenarios that it brings, by topic. */
  readonly topics: Readonly<Record<string, readonly Scenario[]>>;
  /** Why a rule is not about this implementation, where its profile does not say. */
  whyNot?(
    rule: Needs & Pick<Scenario, "id">,
    implementation: Partial<LoadedImplementation>,
  ): string | undefined;
  /** For large scenarios, by id, the size at which the common faults show, where that differs for this kind. */
  readonly atLeast?: Readonly<Record<string, number>>;
  familiesFor(profile: Profile, target?: Target): Family[];
  /** A failing program as a module. Without this, the subject writes the program itself. */
  print?(steps: readonly ProgramStep[], importLine: string): string;
}

export interface Kind extends KindRules {
  /** An implementation is of this kind if it has this runtime and one of its semantics. */
  readonly runtime: Runtime;
  /** Built-in designs that are loaded as a plug-in is, through `find`. */
  readonly builtIns?: readonly string[];
  /** Whether a file with this name is one that `find` takes. */
  recognises(path: string): boolean;
  readonly flags?: Readonly<Record<string, KindFlag>>;
  /** Throws `UsageError` unless its flags make sense for these sources. */
  validateFlags?(sources: readonly string[], values: FlagValues): void;
  readonly templates?: Templates;
  /** The implementations in a file, or the built-in design. Throws `LoadError` if there is none. */
  find(source: string, options: LoadOptions): Candidate[] | Promise<Candidate[]>;
  /** In place of `find`, the implementations of all the sources, if the flags make one whole of those. */
  findTogether?(sources: readonly string[], options: LoadOptions): Promise<Candidate[] | undefined>;
  /** The files that a plug-in is made of. */
  filesOf(implementation: LoadedImplementation, options: LoadOptions): Promise<string[]>;

  /** Finishes a verdict once all the rules have run. It may add fields, and take a failure back. */
  conclude?(verdict: Verdict, target: Target, timeScale: number): Promise<Verdict>;
  /** What a report says of the verdict beside its rules, and the flags that replay one failure. */
  notesOn?(verdict: Verdict, isVerbose: boolean): string[];
  replayFlags?(outcome: Outcome): FlagValues;

  /** What it is timed on when no workload is named, by id, family or group. */
  readonly usualWorkloads: readonly string[];
  /** For a kind that no JavaScript engine can time. */
  timedPrograms?(
    checked: readonly LoadedImplementation[],
    peers: Peers,
    options: LoadOptions,
  ): TimedProgram[];
}

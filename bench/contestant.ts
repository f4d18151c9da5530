import { type Profile, skipReason } from "../conformance/profile.ts";
import type { Role, Subject } from "../conformance/subject.ts";
import { Sandbox } from "../sandbox/sandbox.ts";
import { FLOOR, THREAD_DESIGNS } from "./catalogue.ts";
import { type Measurement, V8_FLAGS } from "./measure.ts";
import type { Workload } from "./workload.ts";
import { hotPaths } from "./workloads/mod.ts";
// Imported here so that it is installed and locked; a child loads it by its resolved URL.
import "mitata";

export type Runtime = "v8" | "c++" | "go";

/** One process's measurement, in two steps. Either throws `Crash` if it goes wrong. */
export interface Turn extends Partial<AsyncDisposable> {
  /** Start-up, which is not timed. The process then idles. */
  prepare?(): Promise<unknown>;
  measure(): Promise<Measurement>;
}

/** Something that can be timed. */
export interface Contestant {
  profile: Profile;
  role: Role;
  runtime: Runtime;
  /** For one that is made for some workloads only. */
  workloads?: readonly string[];
  /** A fresh process for one workload. */
  enter(workload: Workload, sliceMs: number): Turn;
}

export function onV8({ profile, role, target, grants }: Omit<Subject, "importLine">): Contestant {
  return {
    profile,
    role,
    runtime: "v8",
    workloads: role === "variant" ? hotPaths.map(({ id }) => id) : undefined,
    enter({ id, heavy }, sliceMs) {
      const [memoryMb, limitMs] = heavy ? [4096, 25_000] : [1024, 6000];
      const sandbox = new Sandbox(target, { grants, memoryMb, v8Flags: V8_FLAGS });
      const mitata = import.meta.resolve("mitata");
      return {
        async prepare() {
          await sandbox.load();
          await sandbox.ask({ do: "prepare", workload: id, sliceMs, mitata }, limitMs);
        },
        measure: () => sandbox.ask({ do: "measure" }, limitMs),
        [Symbol.asyncDispose]: () => sandbox[Symbol.asyncDispose](),
      };
    },
  };
}

/** The profile of a contestant that no scenario runs on. */
export function bareProfile(name: string, semantics: Profile["semantics"] = "shared"): Profile {
  return { name, semantics, guarantees: [], operations: [] };
}

const fixture = (name: string, role: Role): Contestant =>
  onV8({ profile: bareProfile(name), role, target: { builtIn: name }, grants: [] });

export const floor: Contestant = fixture(FLOOR, "floor");

export const threadContestants: Contestant[] = THREAD_DESIGNS.map((name) =>
  fixture(name, "threads")
);

/** True if the pair is to be timed; otherwise why not, or false if that goes without saying. */
export function fitFor(contestant: Contestant, workload: Workload): boolean | string {
  const { profile, role, workloads } = contestant;
  if (workloads) return workloads.includes(workload.id);
  if (workload.only) return role !== "plug-in" && workload.only.includes(profile.name);
  if (role === "threads") return false;
  return role === "floor" || (skipReason(workload, profile) ?? true);
}

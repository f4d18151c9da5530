import { join } from "node:path";
import { runTool } from "../../sandbox/children.ts";
import { GO } from "../../sandbox/runtimes.ts";
import { familyOf, HOT_PATHS } from "../workloads/ids.ts";
// Imported, not read, so that `deno pack` takes them along.
import measure from "./measure.go" with { type: "text" };
import values from "./values.go" with { type: "text" };
import { type NativeBuild, nativeWorker } from "./worker.ts";
import { bareProfile } from "../../conformance/verdict/profile.ts";

const SHARED_FAMILIES = [...HOT_PATHS, "pass", "struct"];

export const GO_PROGRAMS = [
  { name: "go-pointer", role: "floor", semantics: "shared", families: SHARED_FAMILIES },
  {
    name: "go-value",
    role: "native",
    semantics: "value",
    families: [...SHARED_FAMILIES, "slice", "pool"],
  },
] as const;

/** Compiles the Go program in `scratch`, if it can run one of `wanted`. Nothing is written elsewhere. */
export async function buildGo(scratch: string, wanted: readonly string[]): Promise<NativeBuild> {
  const idsOf = (families: readonly string[]): string[] =>
    wanted.filter((id) => families.includes(familyOf(id)));
  if (GO_PROGRAMS.every(({ families }) => idsOf(families).length === 0)) {
    return { implementations: [], skipped: [], versions: {} };
  }
  await Deno.writeTextFile(join(scratch, "values.go"), values);
  await Deno.writeTextFile(join(scratch, "measure.go"), measure);
  const binary = join(scratch, "values");
  const env = {
    TMPDIR: scratch,
    GOCACHE: join(scratch, "cache"),
    GOPATH: join(scratch, "path"),
    GOFLAGS: "",
  };
  const built = await runTool("go", ["build", "-o", binary, "values.go", "measure.go"], {
    cwd: scratch,
    env,
  });
  if (!built?.ok) {
    const cause = built ? `go failed (${built.stderr.split("\n").at(-1)})` : "go is not installed";
    const reason = `${cause}; on Debian, run: apt-get install golang-go`;
    return {
      implementations: [],
      skipped: GO_PROGRAMS.map(({ name }) => ({ implementation: name, reason })),
      versions: {},
    };
  }
  return {
    implementations: GO_PROGRAMS.map(({ name, role, semantics, families }) => ({
      profile: bareProfile(name, GO, semantics),
      role,
      workloads: idsOf(families),
      // With one thread, Go's collector works on the clock, and not during another process's sample.
      startWorker: ({ id }) =>
        nativeWorker({ command: binary, args: [name, id], env: { GOMAXPROCS: "1", GOGC: "100" } }),
    })),
    skipped: [],
    versions: { [GO]: (await runTool("go", ["version"]))!.stdout },
  };
}

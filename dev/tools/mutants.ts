// What Stryker runs for each mutant of impls/: the conformance suite, and no other test. Its first
// run has no mutant, and notes which designs reach which; `score` then reads Stryker's report.
import { tmpdir } from "node:os";
import { join } from "node:path";

const REACH = join(tmpdir(), "ownbench-mutant-reach.json");
const REPORT = ".stryker-tmp/report.json";

/** Lines whose effect no conforming caller can see. */
const BEYOND_THE_CONTRACT =
  /printsAs|\(\{ size \}\)|tracing|guarantees|typeof |instanceof |Number\.isInteger|Deletable|requireBetween/;

interface Stryker {
  currentTestId?: string;
  mutantCoverage?: { perTest: Record<string, object> };
}

async function conforms(name: string): Promise<void> {
  const { designs } = await import("../../impls/registry.ts");
  const { conformanceSuite } = await import("../../conformance/suite.ts");
  const tests: (() => Promise<void>)[] = [];
  // Large scenarios stay small, since a mutant seldom moves a limit.
  conformanceSuite(await designs[name]!(), {
    it: (_, test) => tests.push(test),
    runs: 60,
    timeScale: 0.003,
  });
  for (const test of tests) await test();
}

async function reachOf(name: string): Promise<string[]> {
  const stryker: Stryker = (globalThis as { __stryker__?: Stryker }).__stryker__ ??= {};
  await conforms(stryker.currentTestId = name);
  return Object.keys(stryker.mutantCoverage!.perTest[name]!);
}

/** Each design gets a process, so that a module's top level counts for all that import it. */
async function noteReach(): Promise<void> {
  const reach: Record<string, string[]> = {};
  for (const name of Object.keys((await import("../../impls/registry.ts")).designs)) {
    const args = ["run", "-A", import.meta.url, "reach", name];
    const { stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
      .output();
    for (const id of JSON.parse(new TextDecoder().decode(stdout))) (reach[id] ??= []).push(name);
  }
  await Deno.writeTextFile(REACH, JSON.stringify(reach));
}

interface Mutant {
  id: string;
  status: string;
  mutatorName: string;
  replacement: string;
  location: { start: { line: number } };
}

async function score(reach: Record<string, string[]>): Promise<void> {
  const { files }: { files: Record<string, { source: string; mutants: Mutant[] }> } = JSON.parse(
    await Deno.readTextFile(REPORT),
  );
  const all = Object.entries(files).flatMap(([file, { source, mutants }]) =>
    mutants.map((mutant) => ({
      file,
      line: source.split("\n")[mutant.location.start.line - 1]!,
      ...mutant,
    }))
  );
  const executed = all.filter(({ id }) => id in reach);
  const reached = executed.filter(({ mutatorName, line }) =>
    mutatorName !== "StringLiteral" && !BEYOND_THE_CONTRACT.test(line)
  );
  const survivors = reached.filter(({ status }) => status === "Survived");
  for (const { file, location, mutatorName, replacement } of survivors) {
    console.log(
      `${file}:${location.start.line} ${mutatorName} ${
        replacement.replace(/\s+/g, " ").slice(0, 70)
      }`,
    );
  }
  const killed = reached.length - survivors.length;
  const inAll = executed.filter(({ status }) => status !== "Survived").length;
  console.log(
    `Of ${all.length} mutants, ${executed.length} are in code that the suite runs, and ${inAll} of those are killed.`,
  );
  console.log(
    `Without text, printing, tracing and checks of arguments: ${killed} of ${reached.length}.`,
  );
}

const mutant = Deno.env.get("__STRYKER_ACTIVE_MUTANT__");
const readReach = (): Record<string, string[]> => JSON.parse(Deno.readTextFileSync(REACH));
if (Deno.args[0] === "score") await score(readReach());
else if (Deno.args[0] === "reach") console.log(JSON.stringify(await reachOf(Deno.args[1]!)));
else if (!mutant) await noteReach();
else for (const name of readReach()[mutant] ?? []) await conforms(name);
Deno.exit(0);

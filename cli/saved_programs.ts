/** Saves the stand-alone program of each finding outside the user's project, with the command that builds it. */
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Cache } from "../conformance/cpp/build/cache.ts";
import { slug } from "../conformance/cpp/findings/names.ts";
import type { Verdict } from "../conformance/verdict/outcome.ts";
import { CPP } from "../sandbox/runtimes.ts";
import { quoted } from "../sandbox/shell_words.ts";

const KEPT_MS = 30 * 24 * 3600 * 1000;
const OURS = /-[\da-f]{8}\.(cpp|mjs)$/;

let folder: string | undefined;

/** A folder in the cache, without the programs that no run has named for a month. If there is no cache, a temporary one. */
function openFolder(): string {
  try {
    const path = join(Cache.open(true).folder!, "programs");
    mkdirSync(path, { recursive: true });
    writeFileSync(join(path, ".writable"), "");
    for (const name of readdirSync(path).filter((name) => OURS.test(name))) {
      if (Date.now() - statSync(join(path, name)).mtimeMs > KEPT_MS) rmSync(join(path, name));
    }
    return path;
  } catch {
    return Deno.makeTempDirSync({ prefix: "ownbench-programs-" });
  }
}

/** Sets `programFile` in each finding of the verdict that has a program. */
export function savePrograms({ name, scenarios, runtime }: Verdict): void {
  const all = scenarios.flatMap((row) => [row, ...row.failures ?? []]);
  for (const { id, finding, program, build } of all) {
    if (!finding || !program || id !== finding.shownBy) continue;
    const hash = createHash("sha256").update(program + build).digest("hex").slice(0, 8);
    const path = join(
      folder ??= openFolder(),
      `${slug(name).slice(-80)}-${hash}.${runtime === CPP ? "cpp" : "mjs"}`,
    );
    const command = build!.replace(/(?<= )repro\.(cpp|mjs)\b/g, () => quoted(path));
    writeFileSync(path, `// To run it:\n${command.replace(/^/gm, "// ")}\n${program}`);
    for (const each of all) if (each.finding?.id === finding.id) each.finding.programFile = path;
  }
}

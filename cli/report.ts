import { existsSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { PUBLISHED } from "../report/published.ts";
import { SIGNATURE, siteFiles, withHeadline } from "../report/site.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { type Command, EXIT, say } from "./command.ts";
import { replaceFile, requireReplaceable } from "./outputs.ts";
import { ROOT, userPath, viaTask } from "./invocation.ts";
import { readPublished, readResult } from "./result_file.ts";

/** More would not fit side by side. */
const MAX_RUNS = 12;

export const report: Command = {
  usage: "[RESULT.json ...] [--out DIR]",
  summary: "Writes tables.md, cells.csv, SVG charts and a self-contained index.html.\n" +
    "Several results are set side by side. With none, it reports the published runs;\n" +
    "a bare deno task report rebuilds results/ and the README's findings from them.",
  flags: { out: { value: "DIR", help: "where to write (ownbench-report/)" } },
  examples: ["run.json --out site", "on-deno.json on-bun.json"],

  async run(args) {
    const names = args.positionals;
    if (names.length > MAX_RUNS) {
      throw new UsageError(
        `report takes at most ${MAX_RUNS} result files, and was given ${names.length}`,
      );
    }
    if (names.length === 0 && !existsSync(join(ROOT, PUBLISHED.runs[0]!))) {
      throw new UsageError("name a result file: this installation has no published run");
    }
    const runs = [];
    for (const name of names) runs.push(await readResult(name));
    const sources = names.length > 0 ? { runs } : await readPublished();
    const rebuilding = names.length === 0 && !args.has("out") && viaTask();
    const folder = rebuilding
      ? join(ROOT, "results")
      : userPath(args.text("out") ?? "ownbench-report");
    const files = siteFiles(sources);
    // The page links to the programs that show the libraries' bugs.
    if (names.length === 0 && !rebuilding) {
      for (const name of readdirSync(join(ROOT, PUBLISHED.bugs))) {
        const text = await Deno.readTextFile(join(ROOT, PUBLISHED.bugs, name));
        files.set(join(relative("results", PUBLISHED.bugs), name), text);
      }
    }
    for (const name of files.keys()) {
      await requireReplaceable(join(folder, name), "part of a report", SIGNATURE);
    }
    for (const [name, text] of files) await replaceFile(join(folder, name), text);
    if (rebuilding) {
      const readme = join(ROOT, "README.md");
      await replaceFile(readme, withHeadline(await Deno.readTextFile(readme), sources));
    }
    say(`Wrote ${files.size} files; open ${join(folder, "index.html")}`);
    return EXIT.ok;
  },
};

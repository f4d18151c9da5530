import { existsSync } from "node:fs";
import { join } from "node:path";
import { siteFiles, withHeadline } from "../report/site.ts";
import { type Command, EXIT, say, UsageError } from "./command.ts";
import { replaceFile } from "./files.ts";
import { ROOT, userPath } from "./place.ts";
import { readResult } from "./result_file.ts";

const PUBLISHED = join(ROOT, "results", "published.json");

export const report: Command = {
  usage: "[RESULT.json] [--out DIR]",
  summary: "Writes tables.md, cells.csv, SVG charts and a self-contained index.html.\n" +
    "With no arguments, rebuilds results/ and the README's table from the published run.",
  flags: { out: { value: "DIR", help: "where to write (ownbench-report/)" } },
  examples: ["run.json --out site"],

  async run(args) {
    const [file, ...extra] = args.positionals;
    if (extra.length > 0) {
      throw new UsageError(`report takes one result file, and was given ${extra.length + 1}`);
    }
    if (file === undefined && !existsSync(PUBLISHED)) {
      throw new UsageError("name a result file: this installation has no published run");
    }
    const result = await readResult(file ?? PUBLISHED);
    const rebuilding = file === undefined && !args.has("out");
    const folder = rebuilding
      ? join(ROOT, "results")
      : userPath(args.text("out") ?? "ownbench-report");
    const files = siteFiles(result);
    for (const [name, text] of files) await replaceFile(join(folder, name), text);
    if (rebuilding) {
      const readme = join(ROOT, "README.md");
      await replaceFile(readme, withHeadline(await Deno.readTextFile(readme), result));
    }
    say(`Wrote ${files.size} files; open ${join(folder, "index.html")}`);
    return EXIT.ok;
  },
};

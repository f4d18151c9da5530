import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { runTool } from "../../sandbox/children.ts";

/** `deno pack` names each source by its URL on this machine. The source is in the map, so its file's name is enough. */
function makeMapsRelative(unpacked: string): void {
  for (const name of readdirSync(unpacked, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".js")) continue;
    const path = join(unpacked, name);
    const text = Deno.readTextFileSync(path).replace(
      /(?<=^\/\/# sourceMappingURL=data:application\/json;base64,).*/m,
      (encoded) => {
        const map = JSON.parse(Buffer.from(encoded, "base64").toString());
        const sources = map.sources.map((url: string) => basename(url));
        return Buffer.from(JSON.stringify({ ...map, sources })).toString("base64");
      },
    );
    Deno.writeTextFileSync(path, text);
  }
}

/** Runs `deno pack` on `source`, lets `amend` change the unpacked package, and writes that to `out`. */
export async function packAmended(
  source: string,
  out: string,
  amend: (unpacked: string) => void,
): Promise<void> {
  const folder = await Deno.makeTempDir();
  const run = async (cwd: string, tool: string, ...args: string[]): Promise<void> => {
    const output = await runTool(tool, args, { cwd });
    if (!output?.ok) {
      throw new Error(`Cannot pack: ${output?.stderr ?? `${tool} is not installed`}`);
    }
  };
  try {
    await run(source, Deno.execPath(), "pack", "--allow-dirty", "-o", join(folder, "plain.tgz"));
    await run(folder, "tar", "-xzf", "plain.tgz");
    makeMapsRelative(join(folder, "package"));
    amend(join(folder, "package"));
    await run(folder, "tar", "-czf", out, "package");
    console.log(`Wrote ${out}`);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

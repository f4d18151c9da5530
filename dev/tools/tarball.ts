import { join } from "node:path";
import { runTool } from "../../sandbox/children.ts";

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
    amend(join(folder, "package"));
    await run(folder, "tar", "-czf", out, "package");
    console.log(`Wrote ${out}`);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

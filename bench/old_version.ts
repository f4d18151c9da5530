import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { runTool } from "../sandbox/children.ts";
import { loadPlugIn, type LoadResult, pathOf } from "../conformance/load_named.ts";
import type { ResolvedOptions } from "./resolve_options.ts";
import { UsageError } from "../sandbox/usage_error.ts";

/** Writes `revision` of the repository around `module` into `scratch`, and gives the module's path there. */
async function checkOut(revision: string, module: string, scratch: string): Promise<string> {
  const refuse = (cause: string): UsageError =>
    new UsageError(`--against ${revision} is not a file, and ${cause}`);
  // With an index of its own, git touches nothing of the user's.
  const env = { GIT_INDEX_FILE: join(scratch, "index") };
  const git = async (
    cwd: string,
    ...args: string[]
  ): Promise<{ ok: boolean; stdout: string; stderr: string }> => {
    const output = await runTool("git", [
      "-c",
      "core.splitIndex=false",
      "-c",
      "core.sparseCheckout=false",
      ...args,
    ], { cwd, env });
    if (output === undefined) throw refuse("git is not installed");
    return output;
  };
  const top = await git(dirname(module), "rev-parse", "--show-toplevel");
  if (!top.ok) throw refuse(`${basename(module)} is not in a git repository`);
  const [root, copy] = [realpathSync(top.stdout), join(scratch, "old")];
  const tree = await git(
    root,
    "rev-parse",
    "--verify",
    "--quiet",
    "--end-of-options",
    `${revision}^{tree}`,
  );
  if (!tree.ok) throw refuse("git knows no such revision (a shallow clone may need git fetch)");
  for (
    const args of [["read-tree", tree.stdout], ["checkout-index", "--all", `--prefix=${copy}/`]]
  ) {
    const { ok, stderr } = await git(root, ...args);
    if (!ok) throw refuse(`git cannot check it out: ${stderr.split("\n")[0]}`);
  }
  // Installed packages are not in git, so both versions get today's.
  for (
    let folder = dirname(module);
    folder.length >= root.length && folder !== dirname(folder);
    folder = dirname(folder)
  ) {
    const [packages, link] = [folder, join(copy, relative(root, folder))].map((f) =>
      join(f, "node_modules")
    ) as [string, string];
    if (existsSync(packages) && existsSync(dirname(link)) && !existsSync(link)) {
      await Deno.symlink(packages, link, { type: "junction" });
    }
  }
  return join(copy, relative(root, module));
}

/** The version that `--against` names, under a name that differs from that of `current`. */
export async function oldVersion(
  current: LoadResult,
  options: ResolvedOptions,
): Promise<LoadResult> {
  const against = options.against!;
  if (current.path === undefined) {
    throw new UsageError(`--against needs a module, and ${current.argument} is a built-in design`);
  }
  const given = pathOf(against, options.cwd);
  const isModule = statSync(given, { throwIfNoEntry: false })?.isFile();
  const path = isModule
    ? given
    : await checkOut(against, realpathSync(current.path), options.scratch);
  const argument = isModule ? against : `${current.argument} at ${against}`;
  const fileName = `${basename(path)} (old)`;
  if (!existsSync(path)) return { argument, fileName, error: "that revision has no such file" };
  const old = await loadPlugIn(argument, path, options);
  if ("error" in old) return { ...old, fileName };
  const { profile } = old.implementation;
  const taken = "implementation" in current && current.implementation.profile.name === profile.name;
  return {
    ...old,
    implementation: {
      ...old.implementation,
      profile: { ...profile, name: taken ? `${profile.name} (old)` : profile.name },
    },
  };
}

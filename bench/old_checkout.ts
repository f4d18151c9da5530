/** Writes a git revision of a project into a temporary folder, so that it runs as it did then. */
import { existsSync, mkdirSync, readdirSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { runTool } from "../sandbox/children.ts";

/** The revision cannot be written. The message names the cause. */
export class CheckoutError extends Error {}

export interface Checkout {
  /** The top of the user's work tree. */
  root: string;
  /** The same folder at the old revision. */
  copy: string;
}

/** Whether a real path is in the work tree, and is no installed package. */
export function isOwnSource(path: string, { root, copy }: Checkout): boolean {
  const isIn = (folder: string): boolean => {
    const way = relative(folder, path);
    return way.split(sep)[0] !== ".." && !isAbsolute(way);
  };
  return isIn(root) && !isIn(copy) && !relative(root, path).split(sep).includes("node_modules");
}

export function oldPath(path: string, { root, copy }: Checkout): string {
  return join(copy, relative(root, path));
}

/** Runs git, and gives its output. With an `index` of its own, git touches nothing of the user's. */
async function git(cwd: string, index: string, args: string[], failure?: string): Promise<string> {
  const settings = ["-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false"];
  const output = await runTool("git", [...settings, ...args], {
    cwd,
    env: { GIT_INDEX_FILE: index },
  });
  if (output === undefined) throw new CheckoutError("git is not installed");
  if (output.ok) return output.stdout;
  throw new CheckoutError(failure ?? `git cannot check it out: ${output.stderr.split("\n")[0]}`);
}

/** Writes `revision` of the repository at `from` into `to`, and its submodules at the commits that it names. */
async function writeTree(
  from: string,
  revision: string,
  to: string,
  index: string,
  unknown: string,
): Promise<void> {
  const tree = await git(from, index, [
    "rev-parse",
    "--verify",
    "--quiet",
    "--end-of-options",
    `${revision}^{tree}`,
  ], unknown);
  await git(from, index, ["read-tree", "--no-recurse-submodules", tree]);
  await git(from, index, ["checkout-index", "--all", `--prefix=${to}/`]);
  const entries = await git(from, index, ["ls-tree", "-r", "-z", tree]);
  await Deno.remove(index);
  for (const entry of entries.split("\0")) {
    const [, commit, path] = entry.match(/^160000 commit (\w+)\t(.*)/s) ?? [];
    // One that is not checked out today is not needed, or the plug-in would not load.
    if (path === undefined || !existsSync(join(from, path, ".git"))) continue;
    const missing = `the submodule ${path} lacks its commit ${commit} (run git fetch in it)`;
    await writeTree(join(from, path), commit!, join(to, path), index, missing);
  }
}

/** Links each installed package. One that is a link to the project's own source gets the old source. */
async function linkPackages(packages: string, checkout: Checkout): Promise<void> {
  const mirror = oldPath(packages, checkout);
  mkdirSync(mirror, { recursive: true });
  for (const entry of readdirSync(packages, { withFileTypes: true })) {
    const path = join(packages, entry.name);
    if (!existsSync(path)) continue;
    if (entry.isDirectory() && entry.name.startsWith("@")) {
      await linkPackages(path, checkout);
      continue;
    }
    const real = realpathSync(path);
    const target = isOwnSource(real, checkout) ? oldPath(real, checkout) : real;
    if (!entry.isFile()) await Deno.symlink(target, join(mirror, entry.name), { type: "junction" });
  }
}

/** Installed packages are not in git, so both versions get today's, in each folder that has some. */
async function addPackages(folder: string, checkout: Checkout): Promise<void> {
  const old = oldPath(folder, checkout);
  for (const entry of readdirSync(old, { withFileTypes: true })) {
    if (entry.isDirectory()) await addPackages(join(folder, entry.name), checkout);
  }
  const packages = join(folder, "node_modules");
  if (existsSync(packages) && !existsSync(join(old, "node_modules"))) {
    await linkPackages(packages, checkout);
  }
}

/** Writes `revision` of the repository around `file` into `scratch`. Throws {@linkcode CheckoutError}. */
export async function checkOut(revision: string, file: string, scratch: string): Promise<Checkout> {
  const index = join(scratch, "index");
  const top = await git(
    dirname(file),
    index,
    ["rev-parse", "--show-toplevel"],
    `${basename(file)} is not in a git repository`,
  );
  const checkout = { root: realpathSync(top), copy: join(realpathSync(scratch), "old") };
  mkdirSync(checkout.copy);
  const unknown = "git knows no such revision (a shallow clone may need git fetch)";
  await writeTree(checkout.root, revision, checkout.copy, index, unknown);
  await addPackages(checkout.root, checkout);
  return checkout;
}

import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, relative, resolve } from "node:path";
import { ChildExecutor } from "../conformance/child_executor.ts";
import { loadPlugIn, type LoadResult, pathOf } from "../conformance/load_named.ts";
import type { LoadedImplementation } from "../conformance/loaded_implementation.ts";
import { compile, findCompiler, userFlags } from "../sandbox/cpp/compiler.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { type Checkout, checkOut, CheckoutError, isOwnSource, oldPath } from "./old_checkout.ts";
import type { ResolvedOptions } from "./resolve_options.ts";

/** For each folder of the work tree that `CXXFLAGS` searches for headers, the flag for the old one. */
function oldIncludeFlags(checkout: Checkout, cwd: string): string[] {
  return userFlags().flatMap((word, index, words) => {
    const [, flag, attached] = word.match(/^(-I|-isystem|-iquote|-idirafter)(.*)/s) ?? [];
    const folder = resolve(cwd, attached || (words[index + 1] ?? ""));
    if (flag === undefined || !existsSync(folder)) return [];
    const real = realpathSync(folder);
    return isOwnSource(real, checkout) ? [flag, oldPath(real, checkout)] : [];
  });
}

/** The files that an implementation is made of: what it imports, or what its header includes. */
async function filesOf(
  implementation: LoadedImplementation,
  { cwd, timeScale }: ResolvedOptions,
): Promise<string[]> {
  const { header } = implementation;
  if (header === undefined) {
    await using child = new ChildExecutor(implementation, timeScale);
    return await child.listModules();
  }
  // With -H, the compiler lists each header on a line that starts with dots.
  const flags = ["-E", "-H", ...header.includeFlags ?? [], "-x", "c++"];
  const { stderr } = await compile(await findCompiler(cwd), flags, [header.path]);
  return [...stderr.matchAll(/^\.+ (.*)/gm)].map(([, path]) => resolve(cwd, path!));
}

/** Refuses an old version that is partly today's, since a slowdown in that part would go unseen. */
async function requireAllOld(
  old: LoadedImplementation,
  checkout: Checkout,
  options: ResolvedOptions,
): Promise<void> {
  const files = [old.header?.path ?? [], await filesOf(old, options)].flat();
  const current = files.filter((path) => existsSync(path)).map((path) => realpathSync(path))
    .find((path) => isOwnSource(path, checkout));
  if (current === undefined) return;
  throw new UsageError(
    `--against ${options.against} would compare new code with new: the old version uses ${
      relative(checkout.root, current)
    } from the work tree. Reach it by a relative path, or give --against the plug-in in a second checkout`,
  );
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
  const file = realpathSync(current.path);
  const checkout = isModule
    ? undefined
    : await checkOut(against, file, options.scratch).catch((error) => {
      if (!(error instanceof CheckoutError)) throw error;
      throw new UsageError(`--against ${against} is not a file, and ${error.message}`);
    });
  const path = checkout ? oldPath(file, checkout) : given;
  const argument = isModule ? against : `${current.argument} at ${against}`;
  const fileName = `${basename(path)} (old)`;
  if (!existsSync(path)) return { argument, fileName, error: "that revision has no such file" };
  const includeFlags = checkout && oldIncludeFlags(checkout, options.cwd);
  const old = await loadPlugIn(argument, path, { ...options, includeFlags });
  if ("error" in old) return { ...old, fileName };
  if (checkout) await requireAllOld(old.implementation, checkout, options);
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

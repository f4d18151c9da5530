import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, relative } from "node:path";
import { findIn, type LoadResult, pathOf } from "../conformance/loading/load_named.ts";
import type { LoadedImplementation } from "../conformance/loading/loaded_implementation.ts";
import { kindOf } from "../conformance/kinds/kinds.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { type Checkout, checkOut, CheckoutError, isOwnSource, oldPath } from "./old_checkout.ts";
import type { LoadOptions } from "../conformance/kinds/kind.ts";

/** Refuses an old version that is partly today's, since a slowdown in that part would go unseen. */
async function requireAllOld(
  old: LoadedImplementation,
  checkout: Checkout,
  options: LoadOptions & { against: string },
): Promise<void> {
  const files = await kindOf(old.profile).filesOf(old, options);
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
  options: LoadOptions & { against: string },
): Promise<LoadResult> {
  const { against } = options;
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
  const relocate = (folder: string): string | undefined =>
    checkout && isOwnSource(folder, checkout) ? oldPath(folder, checkout) : undefined;
  const old = await (await findIn(argument, path, { ...options, relocate }))[0]!.load();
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

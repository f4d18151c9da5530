/** Older versions hide timers from `node:async_hooks`, which makes for false verdicts. */
export const OLDEST_DENO = "2.8.0";

/** Why this Deno cannot be used, if it cannot. */
export function unfitDeno(version: string = Deno.version.deno): string | undefined {
  if (version.localeCompare(OLDEST_DENO, "en", { numeric: true }) >= 0) return undefined;
  return `ownbench needs Deno ${OLDEST_DENO} or later, and this is Deno ${version}; run deno upgrade`;
}

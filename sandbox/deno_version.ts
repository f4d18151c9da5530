/** Older versions lack `process.resourceUsage`, by which a hang is told from a busy machine. */
export const OLDEST_DENO = "2.9.0";

/** Why this Deno cannot be used, if it cannot. */
export function unfitDeno(version: string = Deno.version.deno): string | undefined {
  if (version.localeCompare(OLDEST_DENO, "en", { numeric: true }) >= 0) return undefined;
  return `ownbench needs Deno ${OLDEST_DENO} or later, and this is Deno ${version}; run deno upgrade`;
}

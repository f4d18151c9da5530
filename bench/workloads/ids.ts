/** The three hot paths that make up a handle's lifetime. Designs are compared on their sum. */
export const LIFETIME: readonly string[] = ["alloc", "copy", "release"];

/** The workloads of a default run. */
export const HOT_PATHS: readonly string[] = [...LIFETIME, "release-shared"];

/** `boost` for `boost/8`. */
export function familyOf(id: string): string {
  return id.split("/")[0]!;
}

/** The three hot paths that make up a handle's lifetime. Designs are compared on their sum. */
export const LIFETIME: readonly string[] = ["alloc", "copy", "release"];

export const HOT_PATHS: readonly string[] = [...LIFETIME, "release-shared"];

/** What a default run adds to the hot paths, so that it can judge each claim of Boost's FAQ. */
export const FOR_FAQ = {
  workloads: ["boost/32", "threads/one", "threads/two-contended"],
  variants: ["naive-with-weak"],
};

/** `boost` for `boost/8`. */
export function familyOf(id: string): string {
  return id.split("/")[0]!;
}

/** Whether one of `names` is the workload's id, its family or its group. */
export function isNamedIn(
  names: readonly string[],
  { id, group }: { id: string; group?: string },
): boolean {
  return names.some((name) => name === id || name === familyOf(id) || name === group);
}

/** What the watchers share about a `FileHandle` or a `Deno.FsFile`. */

/** Whether a file function of this name may give one. */
export function opensFile(name: string): boolean {
  return /^(open|create)(Sync)?$/.test(name);
}

/** Its methods that read or write. */
export const HANDLE_USES = [
  "read",
  "readSync",
  "readFile",
  "write",
  "writeSync",
  "writeFile",
  "appendFile",
];

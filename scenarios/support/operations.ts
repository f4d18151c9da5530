/** The contract's operations, each with its members if it is a group. */
export const OPERATIONS: Readonly<Record<string, readonly string[] | undefined>> = {
  adopt: undefined,
  get: undefined,
  release: undefined,
  copy: undefined,
  move: undefined,
  assign: undefined,
  useCount: undefined,
  adoptWith: undefined,
  alias: undefined,
  weak: ["create", "lock", "release", "lockOrThrow"],
  surrender: undefined,
  fromUnique: ["adopt", "share"],
  precounted: ["detach", "attach"],
  markBorrowed: undefined,
  openRegion: undefined,
  createSlice: undefined,
  createPool: undefined,
  acquire: undefined,
  cycles: ["link", "collect"],
  settle: undefined,
};

/** Names that a plug-in for version 0.1 was free to use. They count only in the contract's form. */
export const LATER_NAMES: Readonly<Record<string, (impl: Record<string, unknown>) => boolean>> = {
  acquire: ({ acquire }) => typeof acquire === "function",
  cycles: ({ cycles }) => ["link", "collect"].some((member) => member in Object(cycles)),
  settle: ({ settle, disposal }) => settle !== undefined && disposal === "deferred",
};

export function offered(impl: Record<string, unknown>, operation: string): boolean {
  return LATER_NAMES[operation]?.(impl) ?? impl[operation] !== undefined;
}

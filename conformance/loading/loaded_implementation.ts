import type { Target } from "./load.ts";
import type { Profile } from "../verdict/profile.ts";

/**
 * Why an implementation is in a run. Claims are never judged on a plug-in, whatever its name.
 * "floor" is what result files call a baseline.
 */
export type Role = "design" | "peer" | "plug-in" | "variant" | "floor" | "threads" | "native";

/** An implementation that loads and has a valid shape. */
export interface LoadedImplementation {
  profile: Profile;
  role: Role;
  target: Target;
  /** Permission flags that its child processes get. */
  grants: readonly string[];
  /** By the clock, how long its check may take, if no other limit is sure to end that. */
  deadlineMs?: number;
  /** The line that gives a pasted program this implementation as `impl`. */
  importLine: string;
}

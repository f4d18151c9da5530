/** The limits that make every check of C++ end. docs/cpp-checks.md states them. */
import { LoadError } from "../loading/load_error.ts";

/** A header is past one of these limits. */
export class PastLimit extends LoadError {}

/** By the clock, what one compiler, the build of one class, and its check may each take. A compiler needs its time at any scale. */
export const deadlineFor = (timeScale: number): number => 300_000 * Math.max(0.2, timeScale);

/** A header by itself, and with all that it includes, once its macros are expanded. */
export const MOST_HEADER_MB = 16;
export const MOST_PREPROCESSED_MB = 64;
/** Of brackets of any kind. This is clang's own limit. */
export const MOST_NESTING = 256;
/** The public members of one class. */
export const MOST_MEMBERS = 2000;

/** The functions that wrapped.h stands in front of, and the file in which a driver's releases are kept. */

/** `free`, and each form of `operator delete`. */
const RELEASING = [
  "free",
  ...["_ZdlPv", "_ZdaPv"].flatMap((name) =>
    ["", "m", "St11align_val_t", "mSt11align_val_t"].map((more) => name + more)
  ),
];
const FAILING = [
  ...["malloc", "calloc", "realloc", "strdup", "strndup", "fopen", "fopen64", "fread"],
  // `new (std::nothrow)`, for an object and for an array.
  ...["_ZnwmRKSt9nothrow_t", "_ZnamRKSt9nothrow_t"],
];

const flagFor = (names: string[]): string => `-Wl,${names.map((name) => `--wrap=${name}`)}`;

export const WRAPS = { driver: flagFor([...RELEASING, ...FAILING]), program: flagFor(FAILING) };

/** Each line of this file is the offset of a return address beneath which the driver has released something. */
export const releasesFileOf = (binary: string): string => `${binary}.releases`;

/** A C++ plug-in, and how it gets into the programs that we build around it. */

/** What a program must know in order to include a header. */
export interface Header {
  path: string;
  /** The headers that come after it: those that complete its classes, and the user's fixtures. */
  after: string[];
  /** Its macros, which may have names that we or the standard library use. */
  macros: string[];
  definesMain: boolean;
  /** Set for a header of C that does not say `extern "C"` by itself. */
  isC?: boolean;
  /** Whether the header has a global `operator new` of its own. */
  definesNew?: boolean;
  /** What it links with, beside `LDFLAGS`. */
  libraries: string[];
}

/** The flags that put `header` in front of a program. They go after the user's, whose `-include` comes first. */
export function flagsFor(
  { path, after = [], definesMain, isC }: Pick<Header, "path"> & Partial<Header>,
): string[] {
  return [
    ...definesMain ? ["-Dmain=header_main"] : [],
    ...[...isC ? ["ownbench_begin_c.h", path, "ownbench_end_c.h"] : [path], ...after].flatMap((
      each,
    ) => ["-include", each]),
  ];
}

/** Lines that take the header's macros out of the way of `code`, and of the standard library. */
export function undefining({ macros, definesMain }: Header, code: string): string[] {
  const words = new Set(code.match(/\w+/g));
  return [
    ...definesMain ? ["main"] : [],
    ...macros.filter((name) => /^[a-z_]+$/.test(name) || words.has(name)),
  ]
    .map((name) => `#undef ${name}`);
}

/** How a stand-alone `repro.cpp` is built. */
export interface ReproCommand {
  sanitizer: "address" | "thread";
  /** The commands that compile the sources with flags of their own, and then the one that builds the program. */
  before: string[][];
  words: string[];
  /** The words that stand for the project's code, and our own object files for the same. */
  inputs: string[];
  objects: string[];
}

/**
 * A program gets only the helpers and includes that it refers to. As a linker does, we pick them by
 * the names that they define. A name that no table has is a compiler's error, and never a verdict.
 */

/** A string, a comment, or a name with its namespaces. */
export const TOKEN = /"(?:\\.|[^"\\])*"|\/\/.*|(?:::)?\b[A-Za-z_]\w*(?:::\w+)*/g;

/** The names that `code` refers to, each as it is written, and without its later parts. */
export function symbolsIn(...code: string[]): Set<string> {
  const names = new Set(code.join("\n").match(TOKEN)?.filter((each) => !/^["/]/.test(each)));
  return new Set([...names].flatMap((name) => {
    const parts = name.replace(/^::/, "").split("::");
    return parts.map((_, last) => parts.slice(0, last + 1).join("::"));
  }));
}

/** Whether one of the `names`, which are separated by spaces, is among the symbols. */
export const hasOneOf = (symbols: ReadonlySet<string>, names: string): boolean =>
  names.split(" ").some((name) => symbols.has(name));

/** The names that generated C++ takes from each standard header. */
const INCLUDES: Record<string, string> = {
  algorithm: "std::sort",
  cassert: "assert",
  cstddef: "std::size_t",
  cstdio: "std::fopen fclose fdopen std::fprintf std::remove std::snprintf",
  cstdlib: "std::calloc std::abort",
  cstring: "std::strcpy",
  cerrno: "EBUSY EIO ENOMEM",
  "dlfcn.h": "dlsym",
  exception: "std::exception",
  "fcntl.h": "open fcntl",
  functional: "std::function std::hash",
  typeindex: "hash",
  initializer_list: "std::initializer_list",
  list: "std::list",
  memory: "std::unique_ptr std::shared_ptr std::allocator std::addressof",
  new: "std::bad_alloc",
  sstream: "std::stringstream",
  string: "std::string",
  "sys/mman.h": "munmap",
  "sys/stat.h": "mkdir",
  "sys/syscall.h": "syscall",
  thread: "std::thread std::this_thread",
  "unistd.h": "alarm syscall",
  utility: "std::move std::swap std::forward std::exchange",
  type_traits: "std::enable_if std::is_pointer std::is_base_of",
  vector: "std::vector",
};

export function includesFor(code: string): string[] {
  const symbols = symbolsIn(code);
  return Object.keys(INCLUDES).filter((header) => hasOneOf(symbols, INCLUDES[header]!))
    .map((header) => `#include <${header}>`);
}

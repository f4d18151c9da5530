/** Puts the lines of a program into a C++ file that needs nothing of ours. */
import { quoted } from "../../../sandbox/shell_words.ts";
import { type ReproCommand, undefining } from "../build/header.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Cause } from "../driver/sanitizer_report.ts";
import { WRAPS } from "../driver/wrapped.ts";
import type { Program, Repetition } from "../program/program.ts";
import { preambleOf } from "./names.ts";
import { includesFor, symbolsIn } from "./symbols.ts";

export interface StandAlone {
  program: string;
  /** The shell command that builds and runs it, once it is saved as repro.cpp. */
  build: string;
  excerpt: string;
  /** What `build` has beside the usual command. */
  linkFlags?: string[];
}

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** Code that must be outside our namespace. A program gets the entry for each name that it mentions. */
const GLOBALS = {
  "allocationsLeft": `int allocationsLeft;  // the allocation that takes this from 1 to 0 throws
void beforeAllocation() { if (allocationsLeft > 0 && --allocationsLeft == 0) throw std::bad_alloc(); }
void* operator new(std::size_t size) { return beforeAllocation(), operator new(size, std::nothrow); }
void* operator new[](std::size_t size) { return beforeAllocation(), operator new[](size, std::nothrow); }`,
  "__sanitizer_get_current_allocated_bytes":
    `extern "C" std::size_t __sanitizer_get_current_allocated_bytes();`,
  "openDescriptors":
    `int allDescriptors() { int count = 0; for (int fd = 0; fd < 1000; fd++) count += fcntl(fd, F_GETFD) != -1; return count; }
int descriptorsAtStart = allDescriptors();
int openDescriptors() { return allDescriptors() - descriptorsAtStart; }`,
  "closeFails":
    `// These take the place of the C library's, to stop at a descriptor that is not the caller's to close.
bool closeFails;  // As on Linux, a close that fails has closed the descriptor all the same.
int afterClose(int result) { return closeFails ? (closeFails = false, errno = EIO, -1) : result; }
extern "C" int close(int fd) {
  assert(fd == -1 || (fd > 2 && fcntl(fd, F_GETFD) != -1));
  return afterClose(syscall(SYS_close, fd));
}
extern "C" int fclose(FILE* file) {
  assert(fcntl(file->_fileno, F_GETFD) != -1);
  return afterClose(((int (*)(FILE*))dlsym(RTLD_NEXT, "fclose"))(file));
}`,
  "mallocsLeft": `// The linker's --wrap puts these in front of the C library's.
int mallocsLeft;  // the call that takes this from 1 to 0 fails
bool mallocFails() { return mallocsLeft > 0 && --mallocsLeft == 0 && (errno = ENOMEM); }
#define MAY_FAIL(name, parameters, ...) extern "C" void* __real_##name parameters; \\
  extern "C" void* __wrap_##name parameters { return mallocFails() ? nullptr : __real_##name(__VA_ARGS__); }
MAY_FAIL(malloc, (std::size_t a), a) MAY_FAIL(calloc, (std::size_t a, std::size_t b), a, b)
MAY_FAIL(strdup, (char* a), a) MAY_FAIL(strndup, (char* a, std::size_t b), a, b)
MAY_FAIL(fopen, (char* a, char* b), a, b) MAY_FAIL(fopen64, (char* a, char* b), a, b)
MAY_FAIL(fread, (void* a, std::size_t b, std::size_t c, void* d), a, b, c, d)
MAY_FAIL(_ZnwmRKSt9nothrow_t, (std::size_t a, void* b), a, b) MAY_FAIL(_ZnamRKSt9nothrow_t, (std::size_t a, void* b), a, b)
extern "C" void* __real_realloc(void*, std::size_t);
extern "C" void* __wrap_realloc(void* a, std::size_t b) { return b && mallocFails() ? nullptr : __real_realloc(a, b); }`,
  "mappedPages": `// These take the place of the C library's, to count what is mapped.
long mappedPages;
extern "C" void* mmap(void* at, size_t size, int protection, int flags, int fd, off_t offset) noexcept {
  long start = syscall(SYS_mmap, at, size, long(protection), long(flags), long(fd), offset);
  return mappedPages += start != -1 && !(flags & MAP_FIXED) ? (size + 4095) / 4096 : 0, (void*)start;
}
extern "C" int munmap(void* start, size_t size) noexcept {
  assert(long(start) <= 0 || size == 0 || msync(start, 1, MS_ASYNC) == 0);
  return syscall(SYS_munmap, start, size) ? -1 : (mappedPages -= start ? (size + 4095) / 4096 : 0, 0);
}`,
};

/** The entry without which a fault would not end the program. */
const NEEDED_FOR: Partial<Record<Cause, keyof typeof GLOBALS>> = {
  "second-close": "closeFails",
  "foreign-close": "closeFails",
  "second-unmap": "mappedPages",
};

const MAY_THROW =
  `int constructionsLeft;  // the construction or copy that takes this from 1 to 0 throws
inline void mayThrow() { if (constructionsLeft > 0 && --constructionsLeft == 0) throw std::exception(); }`;

const NOT_CONFINED =
  "// This program is not confined: it runs with your rights. Run it in a folder that you can lose.";

export function mainFor(leak: Omit<Repetition, "repeats"> | undefined): string {
  if (!leak) return "int main() { repro::run(); }";
  const measure = {
    bytes: "__sanitizer_get_current_allocated_bytes()",
    descriptors: "openDescriptors()",
    pages: "mappedPages",
    elements: "testing::liveCount",
  }[leak.of];
  const allowed = leak.allowed ? ` + ${leak.times} * ${leak.allowed}` : "";
  const why = allowed &&
    "  // Each run leaves that much in results that the caller may have to free, or by another leak.";
  return `int main() {
  for (int i = 0; i < ${Math.ceil(leak.times / 4)}; i++) repro::run();
  auto before = ${measure};
  for (int i = 0; i < ${leak.times}; i++) repro::run();
  assert(${measure} <= before${allowed});${why}
}`;
}

/** The includes, then `lines` in a namespace that keeps our names from the header's, and then `main`. */
export function standAlone(
  build: DriverBuild,
  program: Program,
  lines: string[],
  main: string,
  { globals = [], command = build.command, cause = "other" }: {
    globals?: string[];
    command?: ReproCommand;
    cause?: Cause;
  },
): StandAlone {
  const { header, form } = build;
  const preamble = preambleOf(form);
  const own = preamble.inProgram(build, program, lines);
  const run = ["void run() {", ...indented(own.lines), "}"].join("\n");
  const body = [own.declarations.join("\n"), run].filter(Boolean).join("\n\n");
  const symbols = symbolsIn(body, main);
  const needed = Object.entries(GLOBALS)
    .filter(([name]) => name === NEEDED_FOR[cause] || symbols.has(name))
    .map(([, text]) => text);
  const text = [...own.globals, ...globals, ...needed, `namespace repro {\n${body}\n}`, main].join(
    "\n\n",
  );
  const mayThrow = program.some(({ fails }) => fails?.what === "construction")
    ? MAY_THROW
    : "inline void mayThrow() {}";
  const given = preamble.afterHeader(header, form, text, mayThrow);
  const ignoresAsserts = program.some((call) => call.ignoresAsserts);
  const linkFlags = symbols.has("mallocsLeft") ? [WRAPS.program] : [];
  const head = [
    ...header.macros.includes("NDEBUG") ? ["#undef NDEBUG"] : [],
    ...ignoresAsserts
      ? ["#define NDEBUG  // Otherwise an assert of the class stops the program first."]
      : [],
    ...header.definesMain ? ["#define main header_main"] : [],
    ...header.isC ? ['extern "C" {'] : [],
    `#include "${header.path}"`,
    ...header.isC ? ["}"] : [],
    ...header.after.map((path) => `#include "${path}"`),
    ...ignoresAsserts ? ["#undef NDEBUG"] : [],
    ...given,
    ...undefining(header, text),
    ...header.macros.includes("NDEBUG") ? ["#undef NDEBUG"] : [],
    ...includesFor(text).filter((line) => !given.includes(line)),
  ];
  // A shrunk program may leave objects behind, so LeakSanitizer would report a leak that is not the fault.
  const options = command.sanitizer === "thread"
    ? "TSAN_OPTIONS=halt_on_error=1:detect_deadlocks=0"
    : "ASAN_OPTIONS=detect_leaks=0:hard_rss_limit_mb=2048";
  const whole = `${NOT_CONFINED}\n${head.join("\n")}\n\n${text}\n`;
  return {
    program: whole,
    linkFlags: linkFlags.length > 0 ? linkFlags : undefined,
    excerpt: run,
    build: `${
      [...command.before, [...command.words, ...linkFlags]].map((words) =>
        words.map(quoted).join(" ")
      ).join(" && ")
    } && ${options} ./repro`,
  };
}

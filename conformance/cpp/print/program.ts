/** Writes a failure as a short C++ program that needs nothing of ours. */
import { quoted } from "../../../sandbox/shell_words.ts";
import { givenClass, undefining } from "../build/header.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Evidence } from "../evidence.ts";
import { includesFor } from "../statements/helpers.ts";
import type { Statement, StatementType } from "../statements/statement.ts";
import type { Leak } from "../storage.ts";
import { declarations } from "./objects.ts";
import { indented, Printer } from "./statements.ts";

export interface StandAlone {
  program: string;
  /** The shell command that builds and runs it, once it is saved as repro.cpp. */
  build: string;
}

/** Code that must be outside our namespace. A program gets an entry if it, or the fault's report, has those words. */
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
  "closeFails|ownbench: (descriptor|file)":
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
  "mappedPages|ownbench: mapping":
    `// These take the place of the C library's, to count what is mapped.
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

const MAY_THROW =
  `int constructionsLeft;  // the construction or copy that takes this from 1 to 0 throws
inline void mayThrow() { if (constructionsLeft > 0 && --constructionsLeft == 0) throw std::exception(); }`;

const NOT_CONFINED =
  "// This program is not confined: it runs with your rights. Run it in a folder that you can lose.";

export function mainFor(leak: Pick<Leak, "of" | "times"> | undefined): string {
  if (!leak) return "int main() { repro::run(); }";
  const measure = {
    bytes: "__sanitizer_get_current_allocated_bytes()",
    descriptors: "openDescriptors()",
    pages: "mappedPages",
    elements: "testing::liveCount",
  }[leak.of];
  return `int main() {
  for (int i = 0; i < ${Math.ceil(leak.times / 4)}; i++) repro::run();
  auto before = ${measure};
  for (int i = 0; i < ${leak.times}; i++) repro::run();
  assert(${measure} <= before);
}`;
}

/** The includes, `body` in a namespace that keeps our names from the header's, and `main`. `log` is the fault's report. */
export function whole(
  { header, form, command: usual }: DriverBuild,
  body: string,
  main: string,
  { globals = [], command = usual, log = "" }: {
    globals?: string[];
    command?: DriverBuild["command"];
    log?: string;
  },
): StandAlone {
  const needed = Object.entries(GLOBALS).filter(([words]) =>
    new RegExp(words).test(body + main + log.match(/^ownbench: (descriptor|file|mapping)/m))
  )
    .map(([, text]) => text);
  const text = [...globals, ...needed, `namespace repro {\n${body}\n}`, main].join("\n\n");
  const mayThrow = text.includes("constructionsLeft") ? MAY_THROW : "inline void mayThrow() {}";
  const given = givenClass(header, form, text, mayThrow);
  const head = [
    ...header.macros.includes("NDEBUG") ? ["#undef NDEBUG"] : [],
    ...header.definesMain ? ["#define main header_main"] : [],
    ...[header.path, ...header.after].map((path) => `#include "${path}"`),
    ...given,
    ...undefining(header, text),
    ...header.macros.includes("NDEBUG") ? ["#undef NDEBUG"] : [],
    ...includesFor(text).filter((line) => !given.includes(line)),
  ];
  // A shrunk program may leave objects behind, so LeakSanitizer would report a leak that is not the fault.
  const options = command.words.includes("-fsanitize=thread")
    ? "TSAN_OPTIONS=halt_on_error=1:detect_deadlocks=0"
    : "ASAN_OPTIONS=detect_leaks=0:hard_rss_limit_mb=2048";
  return {
    program: `${NOT_CONFINED}\n${head.join("\n")}\n\n${text}\n`,
    build: `${
      [...command.before, command.words].map((words) => words.map(quoted).join(" ")).join(" && ")
    } && ${options} ./repro`,
  };
}

/** One more than the highest number of an object. */
export function objectCount(
  statements: readonly Statement[],
  rowOf: (name: string) => StatementType,
): number {
  return 1 +
    Math.max(
      0,
      ...statements.flatMap(({ name, operands }) =>
        rowOf(name).effect.creates ? operands.at(-1)! : []
      ),
    );
}

/** The program that runs `statements` and then makes the check that failed. */
export function printProgram(
  build: DriverBuild,
  rowOf: (name: string) => StatementType,
  statements: Statement[],
  { counter, leak, allOnHeap = false, log }: Evidence & { allOnHeap?: boolean; log?: string },
): StandAlone {
  const lines = new Printer(rowOf, statements, allOnHeap).lines();
  if (counter) lines.push(`assert(${counter.name}[${counter.object}] == ${counter.value});`);
  const run = ["void run() {", ...indented(lines), "}"].join("\n");
  const body = `${declarations(build, run, objectCount(statements, rowOf))}\n\n${run}`;
  return whole(build, body, mainFor(leak), { log });
}

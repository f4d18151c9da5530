// Watches a program's descriptors and mappings, by taking the place of the C library's functions.
#pragma once
#include "wrapped.h"
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" int __asan_address_is_poisoned(const volatile void*);

namespace ownbench_harness {

// The descriptors below the first are taken, so that no number that we pass as a size is also a
// descriptor of the class. Those from the second up are ours, or are only lent to the class.
constexpr int FIRST_DESCRIPTOR = 200, OUR_DESCRIPTORS = 500;
static bool isWatching, closeFails, openAtStart[OUR_DESCRIPTORS], wasClosed[OUR_DESCRIPTORS];
static long mappedPages;

static bool isOpen(int descriptor) { return fcntl(descriptor, F_GETFD) != -1; }

static void noteOpenDescriptors() {
  for (int spare = open("/dev/null", O_RDONLY); spare >= 0 && spare < FIRST_DESCRIPTOR - 1;) spare = dup(spare);
  for (int each = 0; each < OUR_DESCRIPTORS; each++) openAtStart[each] = isOpen(each);
}

int openDescriptors() {
  pollfd all[OUR_DESCRIPTORS];
  int count = 0, open = 0;
  for (int each = 0; each < OUR_DESCRIPTORS; each++) {
    if (!openAtStart[each]) all[count++] = {each, 0, 0};
  }
  poll(all, count, 0);
  while (count > 0) open += !(all[--count].revents & POLLNVAL);
  return open;
}

// The first entries of checks.ts.
enum Check { CLOSED_TWICE, FILE_CLOSED_TWICE, CLOSED_ANOTHERS, UNMAPPED_TWICE };
[[noreturn]] void stopAt(int check);

static void beforeClose(int descriptor) {
  if (!isWatching || (descriptor < 0 && descriptor > -4096)) return;
  bool isAnothers = descriptor < 0 || descriptor >= OUR_DESCRIPTORS || openAtStart[descriptor];
  if (!isAnothers && isOpen(descriptor)) return void(wasClosed[descriptor] = true);
  // A class that holds a great many descriptors gets numbers among ours.
  if (descriptor >= OUR_DESCRIPTORS + 20 && isOpen(descriptor)) return;
  if (!isAnothers && wasClosed[descriptor]) stopAt(CLOSED_TWICE);
  stopAt(CLOSED_ANOTHERS);
}

// As on Linux, a close that fails has closed the descriptor all the same.
static int afterClose(int result) { return closeFails ? (closeFails = false, errno = EIO, -1) : result; }

static auto usualFclose() {
  static auto usual = reinterpret_cast<int (*)(FILE*)>(dlsym(RTLD_NEXT, "fclose"));
  return usual;
}

static long pagesIn(std::size_t bytes) { return (bytes + getpagesize() - 1) / getpagesize(); }
}

extern "C" {
using namespace ownbench_harness;

[[gnu::weak]] int close(int descriptor) {
  if (descriptor >= 0) noteRelease(__builtin_frame_address(0));
  return beforeClose(descriptor), afterClose(syscall(SYS_close, descriptor));
}

int fclose(FILE* file) {
  static FILE* volatile given;
  given = file;
  if (isWatching && given && __asan_address_is_poisoned(file)) stopAt(FILE_CLOSED_TWICE);
  if (given) noteRelease(__builtin_frame_address(0)), beforeClose(fileno(file));
  return afterClose(usualFclose()(file));
}

void* mmap(void* wanted, std::size_t bytes, int protection, int flags, int descriptor, off_t offset) noexcept {
  long start = syscall(SYS_mmap, wanted, bytes, long(protection), long(flags), long(descriptor), offset);
  if (start != -1 && !(flags & MAP_FIXED)) mappedPages += pagesIn(bytes);
  return reinterpret_cast<void*>(start);
}

[[gnu::alias("mmap")]] void* mmap64(void*, std::size_t, int, int, int, off64_t) noexcept;

void* mremap(void* old, std::size_t oldBytes, std::size_t bytes, int flags, ...) noexcept {
  va_list more;
  va_start(more, flags);
  long start = syscall(SYS_mremap, old, oldBytes, bytes, long(flags), flags & MREMAP_FIXED ? va_arg(more, void*) : nullptr);
  va_end(more);
  if (start != -1) mappedPages += (flags & MREMAP_FIXED ? 0 : pagesIn(bytes)) - pagesIn(oldBytes);
  return reinterpret_cast<void*>(start);
}

int munmap(void* start, std::size_t bytes) noexcept {
  unsigned char isResident;
  bool isGone = long(start) > 0 && bytes > 0 && mincore(start, 1, &isResident) != 0 && errno == ENOMEM;
  if (isWatching && isGone) stopAt(UNMAPPED_TWICE);
  int result = syscall(SYS_munmap, start, bytes);
  if (result == 0 && start) noteRelease(__builtin_frame_address(0)), mappedPages -= pagesIn(bytes);
  return result;
}
}

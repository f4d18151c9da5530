// Stands between a class and the functions that allocate and free, by the linker's --wrap. It notes which places
// release something, and makes an allocation, an fopen or an fread fail. Calls from prebuilt libraries do not come through here.
#pragma once
#include "leaks.h"
#include "runtime.h"
#include <cerrno>
#include <new>

extern "C" char __executable_start[], etext[];

namespace ownbench_harness {

// The return addresses beneath which something has been released, as offsets into the program. All its processes share this.
struct Releases { int count, sent, offsets[1 << 16]; bool isKnown[1 << 28]; };
static Releases* releases;

// Visits the caller of the function whose frame this is, then its caller, and so on.
template <class Visit> static void eachCaller(void* start, int most, Visit visit) {
  void** frame = static_cast<void**>(start);
  for (int depth = 0; depth < most; depth++) {
    char* caller = static_cast<char*>(frame[1]);
    if (caller < __executable_start || caller >= etext || caller - __executable_start >= 1 << 28) return;
    visit(caller, depth);
    void** next = static_cast<void**>(frame[0]);
    if (next <= frame || next > frame + (1 << 16)) return;
    frame = next;
  }
}

// A few callers count, since a class may free through a function of its own.
static void noteRelease(void* frame) {
  eachCaller(frame, releases ? 4 : 0, [](char* caller, int) {
    if (releases->isKnown[caller - __executable_start]) return;
    releases->isKnown[caller - __executable_start] = true;
    releases->offsets[__atomic_fetch_add(&releases->count, 1, __ATOMIC_RELAXED) & 0xffff] = offsetOf(caller) + 1;
  });
}

// How many of these functions the running call has used, how many of them were to move a block, which of them is to fail, and what has failed.
enum Failed { NOTHING_FAILED, MALLOC_FAILED, REALLOC_FAILED };
static int mallocs, reallocs, failingMalloc;
static Failed failed;

static bool fails(Failed what) {
  reallocs += what == REALLOC_FAILED;
  if (++mallocs != failingMalloc) return false;
  // A program that is repeated fails at the same place each time.
  static bool wasPrinted;
  Stack stack = {};
  eachCaller(__builtin_frame_address(0), Stack::MOST, [&](char* caller, int depth) { stack.frames[depth] = caller; });
  if (!wasPrinted) stack.print("failed");
  return wasPrinted = true, errno = ENOMEM, failed = what;
}
}

#define OWNBENCH_RELEASES(name, parameters, ...) \
  void __real_##name parameters; \
  void __wrap_##name parameters { if (block) ownbench_harness::noteRelease(__builtin_frame_address(0)); __real_##name(__VA_ARGS__); }
#define OWNBENCH_FAILS(what, name, parameters, ...) \
  void* __real_##name parameters; \
  void* __wrap_##name parameters { return ownbench_harness::fails(ownbench_harness::what) ? nullptr : __real_##name(__VA_ARGS__); }

// wrapped.ts lists these names for the linker.
extern "C" {
OWNBENCH_RELEASES(free, (void* block), block)
OWNBENCH_RELEASES(_ZdlPv, (void* block), block)
OWNBENCH_RELEASES(_ZdaPv, (void* block), block)
OWNBENCH_RELEASES(_ZdlPvSt11align_val_t, (void* block, std::size_t alignment), block, alignment)
OWNBENCH_RELEASES(_ZdaPvSt11align_val_t, (void* block, std::size_t alignment), block, alignment)
OWNBENCH_RELEASES(_ZdlPvm, (void* block, std::size_t size), block, size)
OWNBENCH_RELEASES(_ZdaPvm, (void* block, std::size_t size), block, size)
OWNBENCH_RELEASES(_ZdlPvmSt11align_val_t, (void* block, std::size_t size, std::size_t alignment), block, size, alignment)
OWNBENCH_RELEASES(_ZdaPvmSt11align_val_t, (void* block, std::size_t size, std::size_t alignment), block, size, alignment)
OWNBENCH_FAILS(MALLOC_FAILED, malloc, (std::size_t size), size)
OWNBENCH_FAILS(MALLOC_FAILED, calloc, (std::size_t count, std::size_t size), count, size)
OWNBENCH_FAILS(MALLOC_FAILED, strdup, (const char* text), text)
OWNBENCH_FAILS(MALLOC_FAILED, strndup, (const char* text, std::size_t size), text, size)
OWNBENCH_FAILS(MALLOC_FAILED, fopen, (const char* path, const char* mode), path, mode)
OWNBENCH_FAILS(MALLOC_FAILED, fopen64, (const char* path, const char* mode), path, mode)
OWNBENCH_FAILS(MALLOC_FAILED, fread, (void* into, std::size_t size, std::size_t count, FILE* file), into, size, count, file)
OWNBENCH_FAILS(MALLOC_FAILED, _ZnwmRKSt9nothrow_t, (std::size_t size, const std::nothrow_t& tag), size, tag)
OWNBENCH_FAILS(MALLOC_FAILED, _ZnamRKSt9nothrow_t, (std::size_t size, const std::nothrow_t& tag), size, tag)

// A realloc to the size 0 frees, and so cannot fail.
void* __real_realloc(void*, std::size_t);
void* __wrap_realloc(void* block, std::size_t size) {
  using namespace ownbench_harness;
  return size && fails(block ? REALLOC_FAILED : MALLOC_FAILED) ? nullptr : __real_realloc(block, size);
}
}

void* ownbench_harness::allocate(std::size_t size, bool isArray) {
  return (isArray ? __real__ZnamRKSt9nothrow_t : __real__ZnwmRKSt9nothrow_t)(size, std::nothrow);
}

// What a supervised program shares with its supervisor. supervisor.cpp explains.
#pragma once
#include <cstddef>
#include <sys/mman.h>

namespace ownbench_harness {

enum Limit { WITHIN_LIMITS, HUNG, GREW, WAITS_FOR_FILE_LOCK };

struct Watched {
  // The process to watch. While it is busy, it must add to `progress` or it counts as hung.
  volatile int pid, isBusy, progress;
  volatile int patienceMs, megabytes, limit;
};
extern Watched* watched;

// A program may define these. The supervisor calls them in its own process.
[[gnu::weak]] void beforeFirstStart();
[[gnu::weak]] void onTick();
// Returns whether to start the program again.
[[gnu::weak]] bool afterEnd(int status);

int threadCountOf(int pid);

// Memory that a sanitizer does not count as allocated, and that the search for leaks does not read.
template <class T> T* newTable(std::size_t length, int sharing = MAP_PRIVATE) {
  const int flags = sharing | MAP_ANONYMOUS | MAP_NORESERVE;
  return static_cast<T*>(mmap(nullptr, sizeof(T) * length, PROT_READ | PROT_WRITE, flags, -1, 0));
}
}

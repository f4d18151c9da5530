// Lets ownbench's own code fork inside a confined program. ownFork() first announces the fork with a prctl call.
// Without --allow-run, the launcher refuses any fork that was not announced.
#pragma once
#include <cerrno>
#include <sys/prctl.h>
#include <unistd.h>

namespace ownbench_harness {

// Not a real prctl option: the kernel rejects it, but the launcher sees the call first.
constexpr unsigned ANNOUNCE_FORK = 0x6f776e62;

inline pid_t ownFork() {
  for (;;) {
    if (prctl(ANNOUNCE_FORK, 0, 0, 0, 0) != 0 && errno == EINTR) continue;
    const pid_t child = fork();
    if (child >= 0 || errno != EINTR) return child;
  }
}
}

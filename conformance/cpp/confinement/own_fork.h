// Lets our own code fork inside a confined program. The launcher refuses any fork that was not announced like this.
#pragma once
#include <cerrno>
#include <sys/prctl.h>
#include <unistd.h>

namespace ownbench_harness {

// An option that prctl does not have.
constexpr unsigned ANNOUNCE_FORK = 0x6f776e62;

inline pid_t ownFork() {
  for (;;) {
    if (prctl(ANNOUNCE_FORK, 0, 0, 0, 0) != 0 && errno == EINTR) continue;
    const pid_t child = fork();
    if (child >= 0 || errno != EINTR) return child;
  }
}
}

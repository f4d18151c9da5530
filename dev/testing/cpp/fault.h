// The pointers in this folder are correct unless OWNBENCH_TEST_FAULT names a fault, so that one build serves for all.
#pragma once
#include <cstdlib>
#include <cstring>

inline bool fault(const char* name) {
  static const char* const chosen = std::getenv("OWNBENCH_TEST_FAULT");
  return chosen && !std::strcmp(chosen, name);
}

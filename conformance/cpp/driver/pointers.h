// Variables that are only a pointer to what a call has returned, and what can be seen of who owns that.
#pragma once
#include "results.h"

extern "C" const char* __asan_locate_address(void*, char* name, std::size_t, void** start, std::size_t* size);

namespace ownbench_harness {

// These bits are those of FOUND in program/program.ts.
enum Found { IS_SET = 1, IS_BLOCK = 2, IS_NEW = 4 };

int keepPointer(const Command& command, const volatile void* pointer, std::size_t size) {
  const Address at = Address(pointer);
  if (at < 4096 || at >> 47 || __asan_region_is_poisoned((void*)at, 1)) return 0;
  const std::size_t block = sizeOfBlock(at);
  variables[command.out] = {(void*)at, (void*)at, nullptr, nullptr, std::max(block, size)};
  return IS_SET | (block ? IS_BLOCK : 0) | (block && isRecent(at) ? IS_NEW : 0);
}

static bool isFreed(int variable) { return __asan_region_is_poisoned(variables[variable].object, 1); }

// An intrusive list points into the middle of its blocks.
static Address blockAround(Address word) {
  if (sizeOfBlock(word) || !isUnfreed(word)) return word;
  void* start = nullptr;
  std::size_t size;
  return std::strcmp(__asan_locate_address((void*)word, nullptr, 0, &start, &size), "heap") == 0 ? Address(start) : word;
}

// Whether the variable `from` is the variable `to`, or leads to it.
static bool reaches(int from, int to) {
  if (isFreed(from)) return false;
  const Range target = {Address(variables[to].object), Address(variables[to].object) + std::max<std::size_t>(1, variables[to].size)};
  bool isReached = isIn(storageOf(from), target.start);
  Reach(storageOf(from)).walk([&](Address word) { return (isReached |= isIn(target, word)) ? 0 : blockAround(word); });
  return isReached;
}
}

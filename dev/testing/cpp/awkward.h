// Correct classes that work only if they run as they would in the user's own program.
#pragma once
#include <poll.h>

#include <atomic>
#include <cassert>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <thread>

#include "fault.h"

// A thread that starts before main, and answers each request.
static std::atomic<int> requests{0};
static int worker = (std::thread([] { for (;; poll(nullptr, 0, 1)) requests = 0; }).detach(), 0);

// A cache of a few thousand blocks. It is no leak, because it stops growing.
struct Cached { Cached* next; };
static thread_local Cached* cache;
static thread_local int cached;

class Awkward {
 public:
  // It can be neither copied nor moved, so before C++17 no function can return one.
  explicit Awkward(const char* path) : file(std::fopen(path, "r")) {
    assert(file && !exists() && !fault("an assertion that fails"));
    exists() = true;
    static bool hasWaited;
    // A signal would interrupt this.
    if (!hasWaited && poll(nullptr, 0, 30) != 0) std::abort();
    hasWaited = true;
    static int asked;
    if (asked++ < 2) for (requests++; requests > 0;) std::this_thread::yield();
    if (cached < 3000) cache = new (std::malloc(sizeof(Cached))) Cached{cache}, cached++;
  }
  Awkward(const Awkward&) = delete;
  Awkward& operator=(const Awkward&) = delete;
  ~Awkward() { std::fclose(file), exists() = false; }

 private:
  static bool& exists() { static bool it; return it; }
  FILE* file;
};

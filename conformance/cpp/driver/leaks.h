// Tells a leak from a cache. A block that the program can still reach from a global or a
// thread_local is kept on purpose. Like LeakSanitizer, this takes any word that looks like a pointer
// for one, but it works with ThreadSanitizer too, and needs no ptrace.
#pragma once
#include "supervisor.h"
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <limits.h>
#include <link.h>
#include <pthread.h>

extern "C" {
std::size_t __sanitizer_get_current_allocated_bytes();
int __sanitizer_get_ownership(const volatile void*);
std::size_t __sanitizer_get_allocated_size(const volatile void*);
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void*, std::size_t), void (*)(const volatile void*));
[[gnu::weak]] std::size_t __asan_get_alloc_stack(void* block, void** frames, std::size_t most, int* thread);
[[gnu::weak]] int __tsan_get_alloc_stack(void* block, void** frames, std::size_t most, int* thread, std::uint64_t* id);
}

namespace ownbench_harness {

using Address = std::uintptr_t;
struct Range { Address start, end; };
constexpr std::size_t MOST_BLOCKS = 1 << 22;

// The blocks that were allocated since trackBlocks().
static Address* tracked;
static std::size_t trackedCount;
static Range threadRoots[400];
static int threadRootCount;

static std::size_t sizeOfBlock(Address start) {
  return __sanitizer_get_ownership((void*)start) ? __sanitizer_get_allocated_size((void*)start) : 0;
}

static void trackBlocks() {
  trackedCount = 0;
  if (tracked) return;
  tracked = newTable<Address>(MOST_BLOCKS);
  __sanitizer_install_malloc_and_free_hooks([](const volatile void* block, std::size_t) {
    std::size_t index = __atomic_fetch_add(&trackedCount, 1, __ATOMIC_RELAXED);
    if (index < MOST_BLOCKS) tracked[index] = Address(block);
  }, [](const volatile void*) {});
}

// Calls visit(info, segment) for each segment of each loaded file but the sanitizers' own.
template <class Visit> static void eachSegment(Visit visit) {
  dl_iterate_phdr([](dl_phdr_info* info, std::size_t, void* visit) {
    for (int i = 0; i < info->dlpi_phnum && !std::strstr(info->dlpi_name, "san.so"); i++) (*static_cast<Visit*>(visit))(*info, info->dlpi_phdr[i]);
    return 0;
  }, &visit);
}

// Has the search start from the calling thread's thread_locals too.
static void addThreadRoots() {
  eachSegment([](const dl_phdr_info& info, const ElfW(Phdr)& segment) {
    if (segment.p_type != PT_TLS || !info.dlpi_tls_data || threadRootCount == 400) return;
    if (std::any_of(threadRoots, threadRoots + threadRootCount, [&](Range each) { return each.start == Address(info.dlpi_tls_data); })) return;
    threadRoots[threadRootCount++] = {Address(info.dlpi_tls_data), Address(info.dlpi_tls_data) + segment.p_memsz};
  });
}

// The address of a return instruction, as addr2line takes it.
static unsigned long offsetOf(void* frame) {
  static Address base;
  if (!base) dl_iterate_phdr([](dl_phdr_info* info, std::size_t, void*) { return base = info->dlpi_addr, 1; }, nullptr);
  return Address(frame) - base - 1;
}

struct Stack {
  static constexpr int MOST = 32;
  void* frames[MOST];
  // stacks.ts reads this line.
  void print(const char* what) const {
    std::fprintf(stderr, "\nownbench: %s by", what);
    for (void* frame : frames) frame && std::fprintf(stderr, " %#lx", offsetOf(frame));
    std::fprintf(stderr, "\n");
  }
};

static Stack allocationOf(Address block) {
  Stack stack = {};
  int thread;
  std::uint64_t id;
  if (__asan_get_alloc_stack) __asan_get_alloc_stack((void*)block, stack.frames, Stack::MOST, &thread);
  else if (__tsan_get_alloc_stack) __tsan_get_alloc_stack((void*)block, stack.frames, Stack::MOST, &thread, &id);
  return stack;
}

// The return addresses beneath which a leak that has been reported is allocated. Those blocks count as kept.
static int knownLeaks[64], knownLeakCount;

static bool isKnownLeak(Address block) {
  for (void* frame : allocationOf(block).frames) if (frame && std::count(knownLeaks, knownLeaks + knownLeakCount, long(offsetOf(frame)))) return true;
  return false;
}

template <class Visit> static void eachWord(Range range, Visit visit) {
  for (Address at = (range.start + 7) & ~Address(7); at + sizeof at <= range.end; at += sizeof at) {
    if (*reinterpret_cast<Address*>(at) >= 1 << 16) visit(*reinterpret_cast<Address*>(at));
  }
}

// The heap blocks that can be reached from some ranges of memory.
class Reach {
 public:
  explicit Reach(Range root) { add(root); }
  Reach(const Reach&) = delete;
  ~Reach() { munmap(reached, 2 * MOST_BLOCKS * sizeof(Address)), munmap(pending, MOST_BLOCKS * sizeof(Range)); }
  void add(Range root) { *next++ = root; }
  bool has(Address block) { return slotOf(block); }

  // `startOf` sees each word, and gives the start of the block that it points into.
  template <class StartOf> void walk(StartOf startOf) {
    for (std::size_t found = 0; next != pending && found < MOST_BLOCKS / 2;) {
      eachWord(*--next, [&](const Address& word) {
        const Address block = startOf(word);
        const std::size_t size = sizeOfBlock(block);
        if (size && !slotOf(block) && ++found < MOST_BLOCKS / 2) slotOf(block) = block, add({block, block + size});
      });
    }
  }

 private:
  Address& slotOf(Address block) {
    std::size_t at = block / 16 % (2 * MOST_BLOCKS);
    while (reached[at] && reached[at] != block) at = (at + 1) % (2 * MOST_BLOCKS);
    return reached[at];
  }
  Address* const reached = newTable<Address>(2 * MOST_BLOCKS);  // a hash set
  Range *const pending = newTable<Range>(MOST_BLOCKS), *next = pending;
};

// The tracked blocks that have not been freed, and which of them the program can reach, or `excused` leads to.
class TrackedBlocks {
 public:
  Reach reach;

  explicit TrackedBlocks(Range excused) : reach(excused) {
    last = std::remove_if(tracked, tracked + std::min(trackedCount, MOST_BLOCKS), [](Address each) { return !sizeOfBlock(each); });
    std::sort(tracked, last);
    last = std::unique(tracked, last);
    for (int each = 0; each < threadRootCount; each++) reach.add(threadRoots[each]);
    eachSegment([&](const dl_phdr_info& info, const ElfW(Phdr)& segment) {
      Address start = info.dlpi_addr + segment.p_vaddr;
      if (segment.p_type == PT_LOAD && segment.p_flags & PF_W) reach.add({start, start + segment.p_memsz});
    });
    for (int key = 0; key < PTHREAD_KEYS_MAX; key++) keyed[key] = pthread_getspecific(key);
    reach.add({Address(keyed), Address(keyed + PTHREAD_KEYS_MAX)});
    for (Address& each : *this) if (knownLeakCount && isKnownLeak(each)) reach.add({Address(&each), Address(&each + 1)});
  }
  Address* begin() const { return tracked; }
  Address* end() const { return last; }

  // The block that `word` points into, or 0.
  Address around(Address word) const {
    Address* above = std::upper_bound(tracked, last, word);
    return above != tracked && word < above[-1] + sizeOfBlock(above[-1]) ? above[-1] : 0;
  }

  // `see` gets each of these blocks that is reached, and the address of the word that points to it.
  template <class See> void walk(See see) {
    reach.walk([&](const Address& word) {
      const Address block = around(word);
      return block ? (see(block, Address(&word)), block) : word;
    });
  }

 private:
  Address* last;
  void* keyed[PTHREAD_KEYS_MAX];
};

// The bytes that were lost in the `runs` since trackBlocks(), apart from what `excused` leads to. It prints where the
// largest block was allocated. A stale pointer may hide a block or a cache may lose sight of one, so most must be lost.
static std::size_t lostBytes(long runs, Range excused = {}) {
  TrackedBlocks blocks(excused);
  blocks.walk([](Address, Address) {});
  std::size_t bytes = 0;
  long lost = 0;
  Address largest = 0;
  for (const Address each : blocks) {
    if (blocks.reach.has(each)) continue;
    lost++, bytes += sizeOfBlock(each);
    if (!largest || sizeOfBlock(each) > sizeOfBlock(largest)) largest = each;
  }
  if (2 * lost <= std::min<long>(blocks.end() - blocks.begin(), runs)) return 0;
  return allocationOf(largest).print("allocated"), bytes;
}
}

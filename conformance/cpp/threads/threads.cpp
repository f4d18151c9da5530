// What a pointer that claims thread_safe runs under ThreadSanitizer. Usage: threads NAME SECONDS
// The text between a pair of marks below is also what a failure prints as its stand-alone program.
#include "adapter.h"
#undef NDEBUG
#include <atomic>
#include <cassert>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <thread>
#include <sched.h>
#include <unistd.h>

namespace ownbench_harness {

// --- common
std::atomic<int> destroyed(0);
struct Node : BaseOf<Node> {
  int written[2] = {};
  explicit Node(int) {}
  virtual ~Node() { written[0] = written[1] = -1, destroyed.fetch_add(1, std::memory_order_relaxed); }
};
using Ptr = Pointer<Node>;

// Runs work(0) and work(1) on two threads, which start together.
template <class Work> void together(Work work) {
  std::atomic<int> ready(0);
  auto start = [&](int thread) {
    for (ready++; ready < 2;) std::this_thread::yield();
    work(thread);
  };
  std::thread other(start, 1);
  start(0);
  other.join();
}
// ---

template <class T> Pointer<T>* adopt(std::true_type) { return new Pointer<T>(::ownbench::make<T>(1)); }
template <class T> Pointer<T>* adopt(std::false_type) { return new Pointer<T>(new T(1)); }
inline Ptr* newOwner() { return adopt<Node>(decltype(hasMake<Node>(0))()); }

// --- copy
void copy() {
  Ptr* first = newOwner();
  Ptr* owners[] = {first, new Ptr(*first)};
  together([&](int thread) {
    for (int i = 0; i < 30; i++) {
      Ptr copy(*owners[thread]), another(copy);
      delete newOwner();
    }
  });
  assert(destroyed == 60);
  delete owners[0], delete owners[1];
  assert(destroyed == 61);
}
// ---

// --- release
void release() {
  Ptr* first = newOwner();
  Ptr* owners[] = {first, new Ptr(*first)};
  together([&](int thread) {
    (*owners[thread])->written[thread] = 1;  // the destructor must see this
    delete owners[thread];
  });
  assert(destroyed == 1);
}
// ---

#if OWNBENCH_LOCKS
// --- lock
void lock() {
  Ptr* owner = newOwner();
  WeakPointer<Node>* weak[] = {new WeakPointer<Node>(*owner), new WeakPointer<Node>(*owner)};
  together([&](int thread) {
    for (int i = 0; i < 6; i++) {
      if (thread == 0 && i == 2) delete owner;
      Ptr locked(weak[thread]->lock());
      if (locked) assert(locked->written[thread]++ >= 0);
    }
    delete weak[thread];
  });
  assert(destroyed == 1);
}
// ---
#else
void lock() {}
#endif
}

// Each atomic operation passes through here, for two reasons. It may yield, so that a race between
// two such operations shows on any machine. And ThreadSanitizer ignores fences, so it would accuse a
// correct count that uses one; we tell it what each fence orders.
extern "C" {
void __tsan_acquire(void*);
void __tsan_release(void*);
void __real___tsan_atomic_thread_fence(int);

static thread_local void* recent[8];
static thread_local unsigned operations, randomState;
static thread_local bool afterReleaseFence;

static void beforeAtomic(void* address, bool writes) {
  if (address == &ownbench_harness::destroyed) return;
  randomState = randomState * 1664525 + 1013904223 + unsigned(reinterpret_cast<std::uintptr_t>(address));
  if (randomState >> 30 == 0) sched_yield();
  if (randomState >> 27 == 31) usleep(1);
  if (writes && afterReleaseFence) __tsan_release(address);
  recent[operations++ % 8] = address;
}

void __wrap___tsan_atomic_thread_fence(int order) {
  if (order >= __ATOMIC_RELEASE) afterReleaseFence = true;
  if (order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE) {
    for (void* address : recent) if (address) __tsan_acquire(address);
  }
  __real___tsan_atomic_thread_fence(order);
}

#define WRAP(R, NAME, WRITES, PARAMETERS, ...) \
  R __real___tsan_atomic##NAME PARAMETERS; \
  R __wrap___tsan_atomic##NAME PARAMETERS { return beforeAtomic(a, WRITES), __real___tsan_atomic##NAME(__VA_ARGS__); }
#define WRAP_UPDATE(T, NAME) WRAP(T, NAME, true, (void* a, T v, int order), a, v, order)
#define WRAP_COMPARE(R, NAME, E, T) WRAP(R, NAME, true, (void* a, E e, T v, int s, int f), a, e, v, s, f)
#define WRAP_ALL(BITS, T) \
  WRAP(T, BITS##_load, false, (void* a, int order), a, order) \
  WRAP(void, BITS##_store, true, (void* a, T v, int order), a, v, order) \
  WRAP_UPDATE(T, BITS##_exchange) WRAP_UPDATE(T, BITS##_fetch_add) WRAP_UPDATE(T, BITS##_fetch_sub) \
  WRAP_UPDATE(T, BITS##_fetch_and) WRAP_UPDATE(T, BITS##_fetch_or) \
  WRAP_COMPARE(int, BITS##_compare_exchange_strong, T*, T) WRAP_COMPARE(int, BITS##_compare_exchange_weak, T*, T) \
  WRAP_COMPARE(T, BITS##_compare_exchange_val, T, T)
WRAP_ALL(8, std::int8_t) WRAP_ALL(16, std::int16_t) WRAP_ALL(32, std::int32_t) WRAP_ALL(64, std::int64_t)
}

int main(int, char** argv) {
  bool copies = !std::strcmp(argv[1], "copy");
  void (*round)() = copies ? ownbench_harness::copy : std::strcmp(argv[1], "lock") ? ownbench_harness::release : ownbench_harness::lock;
  for (int i = 0; i < (copies ? 20 : 400); i++) {
    alarm(std::atoi(argv[2]));
    ownbench_harness::destroyed = 0;
    round();
  }
  std::_Exit(0);
}

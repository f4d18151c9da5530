// The hot paths, Boost's experiment and the thread workloads. They mirror bench/workloads/.
// programs.ts prepends the aliases for the class under test, and the OWNBENCH_ macros that describe it.
// Usage: workloads WORKLOAD SECONDS
#include "measure.h"
#include "own_fork.h"
#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define OWNBENCH_KNOWS_THREADING
#endif

namespace ownbench_harness {

constexpr int OWNERS = 64, PAIRS = 50000;
static long disposals = 0;

OWNBENCH_OBJECTS_GO_HERE

template <class Q> Q attached(Node* node) { Q owner; owner.Attach(node); return owner; }

using P = Pointer<Node>;
using Ptr = P;  // the name that generated operations use
using Copies = std::integral_constant<bool, OWNBENCH_COPIES>;
using Assigns = std::integral_constant<bool, Copies::value && std::is_assignable<P&, P&>::value>;

// The objects that a non-owning pointer points to. They are allocated once, because such a pointer never frees them.
inline Node* observed(int key) {
  static Node* nodes = new Node[WINDOW];
  return nodes + key;
}

// Allocates the object that a first owner will adopt. Returns null if the class uses a factory, whose allocation is
// then timed as part of acquire().
inline Node* prepare(int key) { return OWNBENCH_PREPARE; }
inline void acquire(P* slot, Node* node, int key) { ::new (slot) P(OWNBENCH_ADOPT); }
inline void make(P* slot, int key) { acquire(slot, prepare(key), key); }

template <class Q> void release(Q& owner) { owner.~Q(); }
// The baseline is a raw pointer, whose first owner deletes by hand.
template <class Q> void releaseFirst(Q& owner) { release(owner); }
inline void releaseFirst(Node*& owner) { delete owner; }

// Uninitialised storage for pointers, so that construction and destruction can be timed separately.
inline P* newSlots(int count) { return std::allocator<P>().allocate(count + 1); }

// Fails unless `owners` first owners have freed their objects since the last check. Skips the check if we cannot know
// how many objects the class makes, as with a value type.
static void expect(long owners) {
  long count = owners * OWNBENCH_OBJECTS;
  if (OWNBENCH_OBJECTS >= 0 && disposals != count) fail("the workload expected " + std::to_string(count) + " disposals, and saw " + std::to_string(disposals));
  disposals = 0;
}

static void firstOwners(bool timeAlloc) {
  P* window = newSlots(WINDOW);
  auto alloc = [=] {
    for (int i = 0; i < WINDOW; i++) make(window + i, i), escape(window);
  };
  auto releaseAll = [=] {
    for (int i = 0; i < WINDOW; i++) releaseFirst(window[i]), escape(window);
  };
  if (timeAlloc) serveSamples(nothing, alloc, [=] { expect(0), releaseAll(), expect(WINDOW); });
  else serveSamples(alloc, releaseAll, [] { expect(WINDOW); });
}

// A workload that copies or assigns is a template, so that it is compiled only for a pointer that supports that.
template <class Q> void furtherOwners(std::false_type, bool) { fail("the pointer cannot be copied"); }
template <class Q> void furtherOwners(std::true_type, bool timeCopy) {
  Q *owners = newSlots(OWNERS), *window = newSlots(WINDOW);
  for (int i = 0; i < OWNERS; i++) make(owners + i, i);
  auto fill = [=] {
    for (int i = 0; i < WINDOW; i++) ::new (window + i) Q(owners[i & (OWNERS - 1)]), escape(window);
  };
  auto releaseAll = [=] {
    for (int i = 0; i < WINDOW; i++) release(window[i]), escape(window);
  };
  if (timeCopy) serveSamples(nothing, fill, [=] { releaseAll(), expect(0); });
  else serveSamples(fill, releaseAll, [] { expect(0); });
  for (int i = 0; i < OWNERS; i++) releaseFirst(owners[i]);
  expect(OWNERS);
}

template <class Q> void boostExperiment(std::false_type, int) { fail("the pointer cannot be assigned"); }
template <class Q> void boostExperiment(std::true_type, int half) {
  Q *keeper = newSlots(1), *owners = newSlots(WINDOW), *targets = newSlots(half), *copies = newSlots(half);
  static Node* items[WINDOW];
  make(keeper, 0);
  for (int j = 0; j < half; j++) ::new (targets + j) Q(*keeper);
  auto setUp = [] {
    for (int i = 0; i < WINDOW; i++) items[i] = prepare(i);
  };
  auto run = [=] {
    for (int i = 0; i < WINDOW; i++) acquire(owners + i, items[i], i), escape(owners);
    for (int i = 0; i < WINDOW; i++) {
      for (int j = 0; j < half; j++) {
        targets[j] = owners[i];
        escape(targets);
        ::new (copies + j) Q(owners[i]), escape(copies);
      }
      for (int j = 0; j < half; j++) release(copies[j]), escape(copies);
      releaseFirst(owners[i]);
    }
  };
  serveSamples(setUp, run, [=] {
    for (int j = 0; j < half; j++) targets[j] = *keeper;
    expect(WINDOW);
  });
}

// A first owner whose slot, object and count share no cache line with another's.
static P* isolatedOwner() {
  P* owner = newSlots(512 / sizeof(P));
  make(owner, 0);
  escape(new char[512]);
  return owner;
}

template <class Q> void onThreads(std::false_type, const std::string&) { fail("the pointer cannot be copied"); }
template <class Q> void onThreads(std::true_type, const std::string& workload) {
  Q *mine = isolatedOwner(), *other = isolatedOwner(), *theirs = workload == "threads/two-apart" ? other : mine;
  auto work = [](Q* owner) {
    for (int pair = 0; pair < PAIRS; pair++) {
      Q copy(*owner);
      escape(std::addressof(copy));
    }
  };
  bool alone = workload == "threads/one";
  alignas(128) static std::atomic<bool> hasWork;
  static auto& mutex = *new std::mutex;
  static auto& wake = *new std::condition_variable;
  // It spins between batches, so that both threads start together, and sleeps between samples.
  std::thread([=] {
    for (double idleSince = 0;;) {
      if (hasWork) {
        work(theirs);
        hasWork = false, idleSince = now();
      } else if (now() - idleSince > 2e5) {
        std::unique_lock<std::mutex> lock(mutex);
        wake.wait(lock, [] { return hasWork.load(); });
      }
    }
  }).detach();
  auto run = [=] {
    if (!alone) {
      std::lock_guard<std::mutex> lock(mutex);
      hasWork = true, wake.notify_one();
    }
    work(mine);
    while (hasWork) escape(nullptr);
  };
  serveSamples(nothing, run, [] { expect(0); }, PAIRS);
  releaseFirst(*mine), releaseFirst(*other);
  expect(2);
}

template <class Q> void copyInto(Q*, Q&, std::false_type) {}
template <class Q> void copyInto(Q* slot, Q& source, std::true_type) { ::new (slot) Q(source); }

// Measures the heap bytes that a first owner and a further owner add to the bare object, including malloc's overhead.
// This runs in a forked child, so that it does not disturb the heap before timing.
static std::string heapMetrics() {
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
  constexpr int COUNT = 50000;
  auto* bytes = static_cast<double*>(mmap(nullptr, 2 * sizeof(double), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  if (ownFork() == 0) {
    alarm(10);
    auto perOwner = [] { return double(mallinfo2().uordblks + mallinfo2().hblkhd) / COUNT; };
    P *owners = newSlots(COUNT), *copies = newSlots(COUNT);
    double start = perOwner();
    for (int i = 0; i < COUNT; i++) escape(new int(i));
    double bare = perOwner();
    for (int i = 0; i < COUNT; i++) make(owners + i, i), escape(owners);
    double owned = perOwner();
    for (int i = 0; i < COUNT; i++) copyInto(copies + i, owners[i], Copies()), escape(copies);
    bytes[0] = (owned - bare) - (bare - start), bytes[1] = perOwner() - owned;
    std::_Exit(0);
  }
  int status;
  if (wait(&status) < 0 || status != 0) return "";
  auto whole = [](double value) { return std::to_string(std::max(0L, long(value + 0.5))); };
  return ",\"heapBytesFirstOwner\":" + whole(bytes[0]) + (Copies::value ? ",\"heapBytesFurtherOwner\":" + whole(bytes[1]) : "");
#else
  return "";
#endif
}

static void run(const std::string& workload) {
  std::string metrics = "\"sizeofBytes\":" + std::to_string(sizeof(P));
#if defined(OWNBENCH_KNOWS_THREADING) && defined(_GLIBCXX_RELEASE) && _GLIBCXX_RELEASE >= 11
  metrics += __libc_single_threaded ? ",\"atomic\":0" : ",\"atomic\":1";
#endif
  if (workload == "alloc" && OWNBENCH_OBJECTS == 1) metrics += heapMetrics();
  if (workload == "alloc" || workload == "release") firstOwners(workload == "alloc");
  else if (workload == "copy" || workload == "release-shared") furtherOwners<P>(Copies(), workload == "copy");
  else if (workload.rfind("boost/", 0) == 0) boostExperiment<P>(Assigns(), std::stoi(workload.substr(6)) / 2);
  else onThreads<P>(Copies(), workload);
  reply("{" + metrics + "}");
}
}

int main(int, char** argv) {
  // Raise the limit on open files, because every object in a batch may hold descriptors.
  rlimit files;
  if (getrlimit(RLIMIT_NOFILE, &files) == 0) files.rlim_cur = files.rlim_max, setrlimit(RLIMIT_NOFILE, &files);
  // libstdc++ and glibc skip atomic operations until a process has started a second thread, so start one.
  if (!OWNBENCH_SINGLE_THREADED) std::thread([] {}).join();
  ownbench_harness::startMeasuring(std::atoi(argv[2]));
  ownbench_harness::run(argv[1]);
  // Stay alive until the parent has read the reply.
  std::getchar();
  std::_Exit(0);
}

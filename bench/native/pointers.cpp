// The hot paths, Boost's experiment and the thread workloads on C++ pointers. They mirror
// bench/workloads/. Usage: pointers NAME WORKLOAD
// Built once for each library: plainly, with -DWITH_BOOST, and with -DWITH_LOKI.
#include "measure.h"
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <unordered_set>
#include <memory>
#include <new>
#include <string>
#include <thread>
#include <type_traits>
#include <utility>
#include <vector>
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define KNOWS_THREADING
#endif
#ifdef WITH_BOOST
#include <boost/intrusive_ptr.hpp>
#include <boost/shared_ptr.hpp>
#include <boost/smart_ptr/local_shared_ptr.hpp>
#endif
#ifdef WITH_LOKI
#include <loki/SmartPtr.h>
#endif

constexpr int OWNERS = 64, PAIRS = 50000;
static long disposals = 0;

struct Item {
  int refs = 0;
  int key;
  explicit Item(int key) : key(key) {}
  ~Item() { disposals++; }
};
inline void intrusive_ptr_add_ref(Item *item) { item->refs++; }
inline void intrusive_ptr_release(Item *item) {
  if (--item->refs == 0) delete item;
}

struct HeapCounts {
  static long *take() { return new long(1); }
  static void give(long *count) { delete count; }
};

struct PooledCounts {
  union Cell {
    long count;
    Cell *next;
  };
  static Cell *&head() {
    static Cell *free = nullptr;
    return free;
  }
  static long *take() {
    Cell *cell = head() ? head() : new Cell{.next = nullptr};
    head() = cell->next;
    cell->count = 1;
    return &cell->count;
  }
  static void give(long *count) {
    Cell *cell = reinterpret_cast<Cell *>(count);
    cell->next = head();
    head() = cell;
  }
};

// Boost's "simple counted" and "special counted" pointers, which no library ships any more.
template <class Counts> class Counted {
  Item *item;
  long *count;

  static void drop(Item *item, long *count) {
    if (--*count != 0) return;
    Counts::give(count);
    delete item;
  }

public:
  explicit Counted(Item *item) : item(item), count(Counts::take()) {}
  Counted(const Counted &other) : item(other.item), count(other.count) { ++*count; }
  ~Counted() { drop(item, count); }
  Counted &operator=(const Counted &other) {
    ++*other.count;
    drop(std::exchange(item, other.item), std::exchange(count, other.count));
    return *this;
  }
};

// shared_ptr's block, with and without the second count that weak_ptr needs. No library has both.
template <bool Weak> struct Block {
  std::atomic<int> owners{1};
  bool lastObserverLeaves() { return true; }
};
template <> struct Block<true> : Block<false> {
  std::atomic<int> observers{1};
  bool lastObserverLeaves() { return observers.fetch_sub(1, std::memory_order_acq_rel) == 1; }
};

template <bool Weak> class Atomic {
  Item *item;
  Block<Weak> *block;

public:
  explicit Atomic(Item *item) : item(item), block(new Block<Weak>) {}
  Atomic(const Atomic &other) : item(other.item), block(other.block) {
    block->owners.fetch_add(1, std::memory_order_relaxed);
  }
  Atomic &operator=(Atomic other) { return std::swap(item, other.item), std::swap(block, other.block), *this; }
  ~Atomic() {
    if (block->owners.fetch_sub(1, std::memory_order_acq_rel) != 1) return;
    delete item;
    if (block->lastObserverLeaves()) delete block;
  }
};

#ifdef BOOST_SP_ENABLE_DEBUG_HOOKS
// Boost's error-checking build calls these. They catch a double adoption, as `checked` does.
static std::unordered_set<void *> owned;
void boost::sp_scalar_constructor_hook(void *object, std::size_t, void *) {
  if (!owned.insert(object).second) std::abort();
}
void boost::sp_scalar_destructor_hook(void *object, std::size_t, void *) {
  if (owned.erase(object) == 0) std::abort();
}
#endif

// How a pointer type is acquired, and what its first owner must do by hand at the end.
template <class P> struct Adopting {
  using Pointer = P;
  static Item *prepare(int key) { return new Item(key); }
  static void acquire(P *slot, Item *item, int) { new (slot) P(item); }
  static void finish(P &) {}
};

struct Raw : Adopting<Item *> {
  static void finish(Item *item) { delete item; }
};

// The object cannot be made ahead of its count, so here making it is always timed.
struct MakeShared : Adopting<std::shared_ptr<Item>> {
  static Item *prepare(int) { return nullptr; }
  static void acquire(Pointer *slot, Item *, int key) { new (slot) Pointer(std::make_shared<Item>(key)); }
};

static void expect(long count) {
  if (disposals != count) {
    std::fprintf(stderr, "error: the workload expected %ld disposals, and saw %ld\n", count, disposals);
    std::exit(1);
  }
  disposals = 0;
}

template <class Design> struct Workloads {
  using P = typename Design::Pointer;

  // Room for pointers whose construction and destruction are timed apart.
  static P *slots(int count) { return std::allocator<P>().allocate(count + 1); }
  static void make(P *slot, int key) { Design::acquire(slot, Design::prepare(key), key); }
  static void releaseFirst(P &owner) {
    Design::finish(owner);
    owner.~P();
  }

  static void lifeCycle(bool timeAlloc) {
    P *window = slots(WINDOW);
    auto alloc = [=] {
      for (int i = 0; i < WINDOW; i++) make(window + i, i), escape(window);
    };
    auto release = [=] {
      for (int i = 0; i < WINDOW; i++) releaseFirst(window[i]), escape(window);
    };
    if (timeAlloc) serveSamples(nothing, alloc, [=] { expect(0), release(), expect(WINDOW); });
    else serveSamples(alloc, release, [] { expect(WINDOW); });
  }

  static void furtherOwners(bool timeCopy) {
    P *owners = slots(OWNERS), *window = slots(WINDOW);
    for (int i = 0; i < OWNERS; i++) make(owners + i, i);
    auto fill = [=] {
      for (int i = 0; i < WINDOW; i++) new (window + i) P(owners[i & (OWNERS - 1)]), escape(window);
    };
    auto release = [=] {
      for (int i = 0; i < WINDOW; i++) window[i].~P(), escape(window);
    };
    if (timeCopy) serveSamples(nothing, fill, [=] { release(), expect(0); });
    else serveSamples(fill, release, [] { expect(0); });
    for (int i = 0; i < OWNERS; i++) releaseFirst(owners[i]);
    expect(OWNERS);
  }

  static void boost(int half) {
    P *keeper = slots(1), *owners = slots(WINDOW), *targets = slots(half), *copies = slots(half);
    static Item *items[WINDOW];
    make(keeper, 0);
    for (int j = 0; j < half; j++) new (targets + j) P(*keeper);
    auto setUp = [] {
      for (int i = 0; i < WINDOW; i++) items[i] = Design::prepare(i);
    };
    auto run = [=] {
      for (int i = 0; i < WINDOW; i++) Design::acquire(owners + i, items[i], i), escape(owners);
      for (int i = 0; i < WINDOW; i++) {
        for (int j = 0; j < half; j++) {
          targets[j] = owners[i], escape(targets);
          new (copies + j) P(owners[i]), escape(copies);
        }
        for (int j = 0; j < half; j++) copies[j].~P(), escape(copies);
        releaseFirst(owners[i]);
      }
    };
    serveSamples(setUp, run, [=] { std::fill_n(targets, half, *keeper), expect(WINDOW); });
  }

  static int run(const std::string &workload) {
    if (workload == "alloc" || workload == "release") return lifeCycle(workload == "alloc"), 0;
    if constexpr (std::is_copy_constructible_v<P>) {
      if (workload == "copy" || workload == "release-shared") return furtherOwners(workload == "copy"), 0;
      if (workload.rfind("boost/", 0) == 0) return boost(std::stoi(workload.substr(6)) / 2), 0;
    }
    return std::fprintf(stderr, "unknown workload %s\n", workload.c_str()), 2;
  }
};

// A resource and its first owner, apart from any other's cache line.
template <class P> struct alignas(128) Unlocked {
  P owner{new Item(0)};
  void copyAndRelease() {
    P copy(owner);
    escape(&copy);
  }
};

// No library ships a thread-safe list. This is one under the cheapest lock, one for each resource.
template <class P> struct alignas(128) Locked {
  P owner{new Item(0)};
  std::atomic<bool> busy{false};
  void lock() {
    for (int tries = 1; busy.exchange(true, std::memory_order_acquire); tries++) {
      if (tries % 1024 == 0) std::this_thread::yield();
    }
  }
  void unlock() { busy.store(false, std::memory_order_release); }
  void copyAndRelease() {
    lock();
    {
      P copy(owner);
      unlock(), escape(&copy), lock();
    }
    unlock();
  }
};

template <class Resource> int onThreads(const std::string &workload) {
  Resource *mine = new Resource;
  // Padding, so that the two resources' counts share no cache line.
  escape(new char[512]);
  Resource *other = new Resource, *theirs = workload == "threads/two-apart" ? other : mine;
  auto work = [](Resource *resource) {
    for (int pair = 0; pair < PAIRS; pair++) resource->copyAndRelease();
  };
  bool alone = workload == "threads/one";
  alignas(128) static std::atomic<bool> hasWork;
  static auto &mutex = *new std::mutex;
  static auto &wake = *new std::condition_variable;
  // It spins between batches, so that both threads start together, and sleeps between samples.
  std::thread([=] {
    for (double idleSince = 0;;) {
      if (hasWork) {
        work(theirs);
        hasWork = false, idleSince = now();
      } else if (now() - idleSince > 2e5) {
        std::unique_lock lock(mutex);
        wake.wait(lock, [] { return hasWork.load(); });
      }
    }
  }).detach();
  auto run = [=] {
    if (!alone) {
      std::lock_guard lock(mutex);
      hasWork = true, wake.notify_one();
    }
    work(mine);
    while (hasWork) escape(nullptr);
  };
  serveSamples(nothing, run, [] { expect(0); }, PAIRS);
  delete mine, delete other;
  return expect(2), 0;
}

static const char *metrics = "null";

// libstdc++ counts atomically only once the process has had a second thread.
static void setThreaded(bool threaded) {
  if (threaded) std::thread(nothing).join();
#if defined(KNOWS_THREADING) && defined(_GLIBCXX_RELEASE) && _GLIBCXX_RELEASE >= 11
  metrics = __libc_single_threaded ? "{\"atomic\":0}" : "{\"atomic\":1}";
#endif
}

static int run(const std::string &name, const std::string &workload) {
  bool threads = workload.rfind("threads/", 0) == 0;
#if defined(WITH_BOOST)
  if (threads) return onThreads<Unlocked<boost::shared_ptr<Item>>>(workload);
  if (name.rfind("boost-shared-ptr", 0) == 0) return Workloads<Adopting<boost::shared_ptr<Item>>>::run(workload);
  if (name == "boost-local-shared-ptr") return Workloads<Adopting<boost::local_shared_ptr<Item>>>::run(workload);
  if (name == "boost-intrusive-ptr") return Workloads<Adopting<boost::intrusive_ptr<Item>>>::run(workload);
#elif defined(WITH_LOKI)
  if (threads) return onThreads<Locked<Loki::SmartPtr<Item, Loki::RefLinked>>>(workload);
  if (name == "loki-linked") return Workloads<Adopting<Loki::SmartPtr<Item, Loki::RefLinked>>>::run(workload);
#else
  if (name == "cpp-raw") return Workloads<Raw>::run(workload);
  if (name == "cpp-simple-count") return Workloads<Adopting<Counted<HeapCounts>>>::run(workload);
  if (name == "cpp-pooled-count") return Workloads<Adopting<Counted<PooledCounts>>>::run(workload);
  if (name == "cpp-atomic-count") return Workloads<Adopting<Atomic<false>>>::run(workload);
  if (name == "cpp-atomic-with-weak") return Workloads<Adopting<Atomic<true>>>::run(workload);
  if (name == "std-unique-ptr") return Workloads<Adopting<std::unique_ptr<Item>>>::run(workload);
  setThreaded(name == "std-shared-ptr-threaded");
  if (name == "std-make-shared") return Workloads<MakeShared>::run(workload);
  if (name.rfind("std-shared-ptr", 0) == 0) return Workloads<Adopting<std::shared_ptr<Item>>>::run(workload);
#endif
  return std::fprintf(stderr, "unknown pointer %s\n", name.c_str()), 2;
}

int main(int argc, char **argv) {
  if (argc != 3) return std::fprintf(stderr, "usage: pointers NAME WORKLOAD\n"), 2;
  int failure = run(argv[1], argv[2]);
  if (!failure) reply(metrics);
  // Stays until its parent has read the answer.
  if (!failure) std::cin.get();
  std::_Exit(failure);
}

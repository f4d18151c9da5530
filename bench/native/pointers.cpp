// The hot paths and Boost's experiment on C++ pointers. They mirror bench/workloads/.
// Usage: pointers NAME WORKLOAD SLICE_MS. Prints one measurement as JSON.
// Built once for each library: plainly, with -DWITH_BOOST, and with -DWITH_LOKI.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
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

constexpr int WINDOW = 1024, OWNERS = 64, SAMPLES = 12;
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

// Makes the compiler believe that all memory is read and written here.
inline void escape(const void *pointer) { asm volatile("" : : "g"(pointer) : "memory"); }

static double now() {
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

static void expect(long count) {
  if (disposals != count) {
    std::fprintf(stderr, "the workload expected %ld disposals, and saw %ld\n", count, disposals);
    std::exit(1);
  }
  disposals = 0;
}

template <class SetUp, class Run, class TearDown>
double sample(double ms, int operations, SetUp setUp, Run run, TearDown tearDown) {
  double until = now() + ms * 1e6, timed = 0, clock = 1e9, end;
  long batches = 0;
  do {
    setUp();
    double before = now(), start = now();
    run();
    end = now();
    tearDown();
    timed += end - start;
    clock = std::min(clock, start - before);
    batches++;
  } while (end < until);
  return std::max(1e-3, (timed / batches - clock) / operations);
}

static void nothing() {}

// Every binary's times are divided by this loop's, so it must cost the same in each. Left to the
// linker, the place of its code and data changes that cost by a third on some processors.
[[gnu::noinline, gnu::aligned(4096)]] static void referenceLoop() {
  alignas(4096) static struct {
    int *window[WINDOW];
    int cells[64];
  } data;
  auto &[window, cells] = data;
  for (int i = 0; i < 16 * WINDOW; i++) {
    cells[i & 63] = (cells[i & 63] + 1) & 1023;
    window[i & (WINDOW - 1)] = &cells[i & 63];
    escape(window);
  }
}

static void printList(const char *name, const std::vector<double> &values) {
  std::printf("\"%s\":[", name);
  for (size_t i = 0; i < values.size(); i++) std::printf("%s%.6g", i ? "," : "", values[i]);
  std::printf("]");
}

static double sliceMs;
static const char *metrics = "";

template <class SetUp, class Run, class TearDown> void measure(SetUp setUp, Run run, TearDown tearDown) {
  std::vector<double> samples, reference;
  sample(10, WINDOW, setUp, run, tearDown);
  for (int i = 0; i < SAMPLES; i++) {
    samples.push_back(sample(sliceMs / SAMPLES, WINDOW, setUp, run, tearDown));
    reference.push_back(sample(0.3, 16 * WINDOW, nothing, referenceLoop, nothing));
  }
  std::printf("{");
  printList("samples", samples);
  std::printf(",");
  printList("reference", reference);
  std::printf("%s}\n", metrics);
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
    if (timeAlloc) measure(nothing, alloc, [=] { expect(0), release(), expect(WINDOW); });
    else measure(alloc, release, [] { expect(WINDOW); });
  }

  static void copy() {
    P *owners = slots(OWNERS), *window = slots(WINDOW);
    for (int i = 0; i < OWNERS; i++) make(owners + i, i);
    auto fill = [=] {
      for (int i = 0; i < WINDOW; i++) new (window + i) P(owners[i & (OWNERS - 1)]), escape(window);
    };
    measure(nothing, fill, [=] { std::destroy_n(window, WINDOW), expect(0); });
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
    measure(setUp, run, [=] { std::fill_n(targets, half, *keeper), expect(WINDOW); });
  }

  static int run(const std::string &workload) {
    if (workload == "alloc" || workload == "release") return lifeCycle(workload == "alloc"), 0;
    if constexpr (std::is_copy_constructible_v<P>) {
      if (workload == "copy") return copy(), 0;
      if (workload.rfind("boost/", 0) == 0) return boost(std::stoi(workload.substr(6)) / 2), 0;
    }
    return std::fprintf(stderr, "unknown workload %s\n", workload.c_str()), 2;
  }
};

// libstdc++ counts atomically only once the process has had a second thread.
static void setThreaded(bool threaded) {
  if (threaded) std::thread(nothing).join();
#if defined(KNOWS_THREADING) && defined(_GLIBCXX_RELEASE) && _GLIBCXX_RELEASE >= 11
  metrics = __libc_single_threaded ? ",\"metrics\":{\"atomic\":0}" : ",\"metrics\":{\"atomic\":1}";
#endif
}

int main(int argc, char **argv) {
  if (argc != 4) return std::fprintf(stderr, "usage: pointers NAME WORKLOAD SLICE_MS\n"), 2;
  std::string name = argv[1], workload = argv[2];
  sliceMs = std::atof(argv[3]);
#if defined(WITH_BOOST)
  if (name == "boost-shared-ptr") return Workloads<Adopting<boost::shared_ptr<Item>>>::run(workload);
  if (name == "boost-local-shared-ptr") return Workloads<Adopting<boost::local_shared_ptr<Item>>>::run(workload);
  if (name == "boost-intrusive-ptr") return Workloads<Adopting<boost::intrusive_ptr<Item>>>::run(workload);
#elif defined(WITH_LOKI)
  if (name == "loki-linked") return Workloads<Adopting<Loki::SmartPtr<Item, Loki::RefLinked>>>::run(workload);
#else
  if (name == "cpp-raw") return Workloads<Raw>::run(workload);
  if (name == "cpp-simple-count") return Workloads<Adopting<Counted<HeapCounts>>>::run(workload);
  if (name == "cpp-pooled-count") return Workloads<Adopting<Counted<PooledCounts>>>::run(workload);
  if (name == "std-unique-ptr") return Workloads<Adopting<std::unique_ptr<Item>>>::run(workload);
  setThreaded(name == "std-shared-ptr-threaded");
  if (name == "std-make-shared") return Workloads<MakeShared>::run(workload);
  if (name.rfind("std-shared-ptr", 0) == 0) return Workloads<Adopting<std::shared_ptr<Item>>>::run(workload);
#endif
  return std::fprintf(stderr, "unknown pointer %s\n", name.c_str()), 2;
}

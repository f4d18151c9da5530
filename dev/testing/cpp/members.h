// Classes whose faults lie in ordinary members.
#pragma once
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdio>
#include <new>
#include <utility>
#include <vector>

#include "fault.h"

// A vector that keeps its first two elements inside itself.
template <class T> class Small {
 public:
  Small() = default;
  Small(Small&& other) : Small() {
    if (!other.isInline()) {
      items = std::exchange(other.items, other.inside());
      count = std::exchange(other.count, 0), room = std::exchange(other.room, 2);
      return;
    }
    for (T& each : other) new (items + count) T(std::move(each)), count++;
    if (fault("a move that forgets its source's elements")) other.count = 0;
  }
  ~Small() { truncate(0), freeBlock(); }

  void push_back(const T& value) {
    if (fault("a push that reads its argument after it has grown")) return makeRoom(), new (end()) T(value), void(count++);
    T copy(value);
    makeRoom(), new (end()) T(std::move(copy)), count++;
  }
  void insert(T* at, const T& value) {
    std::size_t index = at - items;
    T copy(value);
    bool grows = count == room;
    push_back(copy);
    for (std::size_t i = count - 1; i > index; i--) items[i] = std::move(items[i - 1]);
    items[index] = !grows && fault("an insert that reads its argument after it has shifted") ? value : copy;
  }
  void erase(T* first, T* last) {
    if (first == last) return;
    while (last != end()) *first++ = std::move(*last++);
    if (fault("an erase that destroys nothing")) count = first - items;
    truncate(first - items);
  }
  T* begin() { return items; }
  T* end() { return items + count; }
  std::size_t size() const { return count; }

 private:
  T* inside() { return reinterpret_cast<T*>(storage); }
  bool isInline() { return items == inside(); }
  void freeBlock() { if (!isInline()) operator delete(items); }
  void truncate(std::size_t to) { while (count > to) items[--count].~T(); }
  void makeRoom() {
    if (count < room) return;
    T* larger = static_cast<T*>(operator new(2 * room * sizeof(T)));
    std::size_t built = 0;
    try {
      for (; built < count; built++) new (larger + built) T(std::move(items[built]));
    } catch (...) {
      while (built > 0) larger[--built].~T();
      if (!fault("a growth that leaks when a copy throws")) operator delete(larger);
      throw;
    }
    truncate(0), freeBlock();
    items = larger, count = built, room *= 2;
  }

  alignas(T) char storage[2 * sizeof(T)];
  T* items = inside();
  std::size_t count = 0, room = 2;
};

template <class T> class Maybe {
 public:
  Maybe() {}
  explicit Maybe(T given) : value(std::move(given)), isSet(true) {}
  Maybe(const Maybe&) = delete;
  Maybe& operator=(const Maybe&) = delete;
  ~Maybe() { clear(); }
  template <class U> Maybe& operator=(const Maybe<U>& other) {
    if (!fault("a converting assignment that builds over its value")) clear();
    if (other.isSet) new (&value) T(other.value), isSet = true;
    return *this;
  }
  template <class U> void set(const T& given) {
    if (isSet) value.~T();
    if (!fault("a set that still claims its value when the new one throws")) isSet = false;
    new (&value) U(given), isSet = true;
  }
  bool has_value() const { return isSet; }

 private:
  template <class> friend class Maybe;
  void clear() { if (std::exchange(isSet, false)) value.~T(); }
  union { T value; };
  bool isSet = false;
};

// The pack is not the last parameter of the specialization.
template <class Signature, std::size_t N = 64> class Task;
template <class R, class... A, std::size_t N> class Task<R(A...), N> {
 public:
  template <class T, class = decltype(std::declval<T&>()())> explicit Task(T callable) {
    held = sizeof(T) <= N ? new (storage) T(std::move(callable)) : new T(std::move(callable));
    end = [](void* it) {
      if (sizeof(T) <= N) static_cast<T*>(it)->~T();
      else if (fault("a large callable that is freed and not destroyed")) operator delete(it);
      else delete static_cast<T*>(it);
    };
  }
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  ~Task() { end(held); }

 private:
  alignas(16) char storage[N];
  void* held;
  void (*end)(void*);
};

class Mapped {
 public:
  Mapped() = default;
  Mapped& operator=(Mapped&& other) noexcept {
    if (fault("a move that loses the mapping")) pages = nullptr;
    std::swap(fd, other.fd), std::swap(pages, other.pages);
    return *this;
  }
  ~Mapped() { close(); }
  void open(const char* path) {
    if (!fault("an open that loses the last file")) close();
    fd = ::open(path, O_RDONLY);
  }
  void map() { if (!pages) pages = mmap(nullptr, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }
  void close() {
    if (pages) munmap(std::exchange(pages, nullptr), 4096);
    if (fd >= 0 && ::close(fd) != 0 && fault("a close that is tried again after it failed")) return;
    fd = -1;
  }

 private:
  int fd = -1;
  void* pages = nullptr;
};

class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() { delete[] memory; }
  void* allocate(std::size_t size, std::size_t alignment) {
    std::size_t padding = fault("blocks with no padding") ? 0 : -std::size_t(memory + used) % alignment;
    if (used + padding + size > 1 << 16) return nullptr;
    char* block = memory + used + padding;
    used += size + (fault("padding that is not counted") ? 0 : padding);
    return block;
  }

 private:
  char* memory = new char[1 << 16];
  std::size_t used = 0;
};

struct Item { int id = 0; };
struct Basket { ~Basket() {} std::vector<Item*> items; };  // whoever has it frees the items

struct Receipt { std::vector<int> files; Item* item; };

// It owns the items that addItem returns. All else that it returns or hands over is the caller's.
class Shelf {
 public:
  Shelf() = default;
  Shelf(const Shelf&) = delete;
  Shelf& operator=(const Shelf&) = delete;
  ~Shelf() {
    for (Item* each : items) if (!fault("a destructor that frees no item")) delete each;
    delete table;
  }
  Item* addItem() { return items.reserve(items.size() + 1), items.push_back(new Item), items.back(); }
  Item* sample() { return last = new Item; }
  std::vector<Item*> samples() const { std::vector<Item*> all(1); all[0] = new Item; return all; }
  int log() const { return open("/dev/null", O_RDONLY); }
  void logTo(int* first, int& second) const { *first = log(), second = log(); }
  Receipt receipt() const { Receipt it{std::vector<int>(1), nullptr}; it.item = new Item, it.files[0] = log(); return it; }
  void offer(void (*take)(Item*)) const { take(new Item); }
  std::FILE* stream() const { return fault("a stream that loses a descriptor") && log(), std::fopen("/dev/null", "r"); }
  void fill(Basket& basket) const { basket.items.push_back(nullptr), basket.items.back() = new Item; }
  char* label() const {
    if (fault("a label that loses its draft")) new char[7];
    return new char[100];
  }
  void index(Basket& basket) {
    int* fresh = new int(basket.items.size());
    if (!fault("an index that loses the last one")) delete table;
    table = fresh;
    if (fault("an index that is freed and kept")) delete table;
  }

 private:
  std::vector<Item*> items;
  Item* last = nullptr;
  int* table = nullptr;
};

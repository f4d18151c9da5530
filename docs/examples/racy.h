// A thread-safe pointer with a fault that ThreadSanitizer alone cannot see. docs/cpp-threads.md shows ownbench finding it.
#pragma once
#include <atomic>

struct Counted {
  std::atomic<int> count{0};
  virtual ~Counted() {}
};

template <class T> class Racy {
  T* object;

public:
  explicit Racy(T* raw) : object(raw) {
    object->count.store(object->count.load() + 1);  // Each half is atomic, but the two together are not.
  }
  Racy(const Racy& other) : Racy(other.object) {}
  Racy& operator=(const Racy&) = delete;
  ~Racy() {
    if (--object->count == 0) delete object;
  }
  T* operator->() const { return object; }
};

namespace ownbench {
using Base = Counted;
template <class T> using Pointer = Racy<T>;
constexpr bool thread_safe = true;
}

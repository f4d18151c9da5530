// Loki's linked pointer under a spin lock, for the thread workloads alone. The lock is picked by the
// object's address from a fixed table, so unlike LockedList it allocates none.
#pragma once
#include "../locked_list.h"
#include <cstdint>
#include <loki/SmartPtr.h>

template <class T> class LokiLocked {
  using Linked = Loki::SmartPtr<T, Loki::RefLinked>;
  union { Linked linked; };

  static SpinLock& lockOf(const Linked& owner) {
    static struct alignas(128) { SpinLock lock; } table[41];
    return table[reinterpret_cast<std::uintptr_t>(GetImpl(owner)) % 41].lock;
  }

public:
  explicit LokiLocked(T* raw) : linked(raw) {}
  LokiLocked(const LokiLocked& other) {
    std::lock_guard<SpinLock> guard(lockOf(other.linked));
    new (&linked) Linked(other.linked);
  }
  ~LokiLocked() {
    std::lock_guard<SpinLock> guard(lockOf(linked));
    linked.~Linked();
  }
};

// A thread-safe linked pointer. Its owners form a ring, and share a lock that the first one allocates.
#pragma once
#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

// The cheapest lock there is. It yields now and then, in case its holder has lost the processor.
class SpinLock {
  std::atomic<bool> busy{false};

public:
  void lock() {
    for (int tries = 1; busy.exchange(true, std::memory_order_acquire); tries++) {
      if (tries % 1024 == 0) std::this_thread::yield();
    }
  }
  void unlock() { busy.store(false, std::memory_order_release); }
};

// There is no empty state.
template <class T> class LockedList {
  T* object;
  SpinLock* lock;
  mutable const LockedList *previous, *next;

  void join(const LockedList& other) {
    object = other.object, lock = other.lock;
    std::lock_guard<SpinLock> guard(*lock);
    previous = &other, next = other.next;
    next->previous = other.next = this;
  }

  // Returns whether this was the last owner.
  bool leave() {
    std::lock_guard<SpinLock> guard(*lock);
    previous->next = next, next->previous = previous;
    return next == this;
  }

public:
  // The first owner. If the lock cannot be allocated, deletes the object and throws.
  explicit LockedList(T* raw) : object(raw), previous(this), next(this) {
    std::unique_ptr<T> guard(raw);
    lock = new SpinLock;
    guard.release();
  }
  LockedList(const LockedList& other) { join(other); }
  ~LockedList() {
    if (leave()) delete lock, delete object;
  }

  // A copy keeps the old object until the end, since that object may own `other`.
  LockedList& operator=(const LockedList& other) {
    if (this == &other) return *this;
    LockedList old(*this);
    leave();
    join(other);
    return *this;
  }

  T* operator->() const { return object; }
};

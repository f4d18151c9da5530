// A thread-safe counted pointer, with or without the second count that weak pointers need. No
// library has both forms, and the cost of weak support is the difference between them.
#pragma once
#include <atomic>
#include <memory>
#include <utility>

struct OwnersOnly {
  std::atomic<int> owners{1};
  bool lastObserverLeaves() { return true; }
};

// As in Boost, the owners together hold one of the weak references.
struct OwnersAndObservers : OwnersOnly {
  std::atomic<int> observers{1};
  bool lastObserverLeaves() { return observers.fetch_sub(1, std::memory_order_acq_rel) == 1; }
};

// There is no empty state.
template <class T, class Block = OwnersOnly> class AtomicCount {
  T* object;
  Block* block;

public:
  // The first owner. If the block cannot be allocated, deletes the object and throws.
  explicit AtomicCount(T* raw) : object(raw) {
    std::unique_ptr<T> guard(raw);
    block = new Block;
    guard.release();
  }
  AtomicCount(const AtomicCount& other) : object(other.object), block(other.block) {
    block->owners.fetch_add(1, std::memory_order_relaxed);
  }
  ~AtomicCount() {
    if (block->owners.fetch_sub(1, std::memory_order_acq_rel) != 1) return;
    delete object;
    if (block->lastObserverLeaves()) delete block;
  }
  AtomicCount& operator=(AtomicCount other) {
    std::swap(object, other.object);
    std::swap(block, other.block);
    return *this;
  }

  T* operator->() const { return object; }
  long use_count() const { return block->owners.load(std::memory_order_relaxed); }
};

// It keeps the count that a weak pointer would use. What is timed is what those who never use one pay.
template <class T> using AtomicWithWeakCount = AtomicCount<T, OwnersAndObservers>;

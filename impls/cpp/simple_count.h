// Boost's "simple counted" pointer: the object, and a count that has a heap block of its own.
#pragma once
#include <memory>
#include <utility>

struct HeapCounts {
  static long* take() { return new long(1); }
  static void give(long* count) { delete count; }
};

// Counts says where a count comes from. There is no empty state.
template <class T, class Counts = HeapCounts> class SimpleCount {
  T* object;
  long* count;

  static void drop(T* object, long* count) {
    if (--*count != 0) return;
    Counts::give(count);
    delete object;
  }

public:
  // The first owner. If the count cannot be allocated, deletes the object and throws.
  explicit SimpleCount(T* raw) : object(raw) {
    std::unique_ptr<T> guard(raw);
    count = Counts::take();
    guard.release();
  }
  SimpleCount(const SimpleCount& other) : object(other.object), count(other.count) { ++*count; }
  ~SimpleCount() { drop(object, count); }

  // Joins the other's owners and then leaves the old ones, since the old object may own `other`.
  SimpleCount& operator=(const SimpleCount& other) {
    T* oldObject = object;
    long* oldCount = count;
    object = other.object, count = other.count;
    ++*count;
    drop(oldObject, oldCount);
    return *this;
  }

  T* operator->() const { return object; }
  long use_count() const { return *count; }
};

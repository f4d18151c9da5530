// An ownbench plug-in: a shared pointer with a count. Replace the class with an #include of your own.
#pragma once
#include <utility>

template <class T> class MyPointer {
  T* object = nullptr;
  long* count = nullptr;

public:
  MyPointer() = default;

  // The first owner. If the count cannot be allocated, the object must not be lost.
  explicit MyPointer(T* raw) : object(raw) {
    try {
      count = new long(1);
    } catch (...) {
      delete raw;
      throw;
    }
  }

  MyPointer(const MyPointer& other) : object(other.object), count(other.count) {
    if (count) ++*count;
  }

  MyPointer(MyPointer&& other) noexcept { swap(other); }

  ~MyPointer() {
    if (!count || --*count > 0) return;
    delete count;
    delete object;
  }

  // Takes the new share before it gives up the old, since the old object may own `other`.
  MyPointer& operator=(MyPointer other) noexcept {
    swap(other);
    return *this;
  }

  // Each member that you add under the standard's name brings its rules.
  void swap(MyPointer& other) noexcept {
    std::swap(object, other.object);
    std::swap(count, other.count);
  }
  void reset() noexcept { MyPointer().swap(*this); }
  T* get() const { return object; }
  T* operator->() const { return object; }
  explicit operator bool() const { return object != nullptr; }
  long use_count() const { return count ? *count : 0; }
};

// This is all that ownbench needs to know. Only Pointer is required.
namespace ownbench {
template <class T> using Pointer = MyPointer<T>;
// template <class T> using Weak = MyWeak<T>;  // made from a Pointer, and has lock()
// using Base = MyCounted;                     // what an intrusive pointer's objects derive from
// template <class T, class... A> Pointer<T> make(A&&...);  // in place of Pointer<T>(new T(...))
// inline constexpr bool thread_safe = true;   // different Pointers to one object, on different threads
}

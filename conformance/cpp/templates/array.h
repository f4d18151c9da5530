// An ownbench plug-in: the sole owner of an array. Replace the class with an #include of your own.
#pragma once
#include <cstddef>
#include <utility>

// With operator[] and no operator->, it is made from new T[n].
template <class T> class MyArray {
  T* elements;

public:
  explicit MyArray(T* raw = nullptr) : elements(raw) {}
  MyArray(MyArray&& other) noexcept : elements(other.release()) {}
  ~MyArray() { delete[] elements; }

  MyArray& operator=(MyArray&& other) noexcept {
    reset(other.release());
    return *this;
  }

  void reset(T* raw = nullptr) noexcept {
    std::swap(elements, raw);
    delete[] raw;
  }
  T* release() noexcept {
    T* raw = elements;
    elements = nullptr;
    return raw;
  }
  T* get() const { return elements; }
  T& operator[](std::size_t index) const { return elements[index]; }
};

namespace ownbench {
template <class T> using Pointer = MyArray<T>;
}

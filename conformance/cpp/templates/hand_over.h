// An ownbench plug-in: a pointer whose copy takes the object, as std::auto_ptr's does. Replace the
// class with an #include of your own.
#pragma once

template <class T> class MyPointer {
  T* object;

public:
  explicit MyPointer(T* raw = nullptr) : object(raw) {}
  MyPointer(MyPointer& other) : object(other.release()) {}
  ~MyPointer() { delete object; }

  MyPointer& operator=(MyPointer& other) {
    MyPointer old(*this);
    object = (this == &other ? old : other).release();
    return *this;
  }

  T* release() {
    T* raw = object;
    object = nullptr;
    return raw;
  }
  T* get() const { return object; }
  T* operator->() const { return object; }
};

namespace ownbench {
template <class T> using Pointer = MyPointer<T>;
}

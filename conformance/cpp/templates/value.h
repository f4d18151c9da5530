// An ownbench plug-in: a value, whose copy has an object of its own. Replace the class with an #include of your own.
#pragma once
#include <memory>

template <class T> class MyValue {
  std::unique_ptr<T> object;

public:
  MyValue() = default;
  explicit MyValue(T* raw) : object(raw) {}

  // A copy may also wait until the first write. ownbench then checks every accessor that can write.
  MyValue(const MyValue& other) : object(other ? new T(*other.object) : nullptr) {}
  MyValue(MyValue&&) = default;

  // The copy is made first, so that one that throws changes nothing.
  MyValue& operator=(MyValue other) noexcept {
    object.swap(other.object);
    return *this;
  }

  T* operator->() { return object.get(); }
  const T* operator->() const { return object.get(); }
  explicit operator bool() const { return object != nullptr; }
};

namespace ownbench {
template <class T> using Pointer = MyValue<T>;
}

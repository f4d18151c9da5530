// A pointer that can only be moved.
#pragma once
#include "fault.h"
#include <utility>

template <class T> class Sole {
  T* object;

public:
  Sole() { if (!fault("a member that is never set")) object = nullptr; }
  explicit Sole(T* raw) : object(raw) {}
  Sole(Sole&& other) : object(other.object) { other.object = nullptr; }
  ~Sole() { delete object; }
  Sole& operator=(Sole&& other) {
    if (fault("an assignment that needs an object to replace") && !object) return *this;
    reset(other.release());
    return *this;
  }
  void reset(T* raw = nullptr) {
    if (fault("a reset that deletes first")) delete object, object = raw;
    else delete std::exchange(object, raw);
  }
  T* release() { return fault("a release that keeps the object") ? object : std::exchange(object, nullptr); }
  T* get() const { return object; }
  T* operator->() const { return object; }
};

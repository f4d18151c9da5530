// A home-made counted pointer with a common fault. docs/cpp.md shows ownbench finding it.
#pragma once

template <class T> class Handle {
  T* object;
  long* count;

  void leave() {
    if (--*count > 0) return;
    delete object;
    delete count;
  }

public:
  explicit Handle(T* raw) try : object(raw), count(new long(1)) {
  } catch (...) {
    delete raw;
  }
  Handle(const Handle& other) : object(other.object), count(other.count) { ++*count; }
  ~Handle() { leave(); }

  Handle& operator=(const Handle& other) {
    ++*other.count;
    leave();  // This may destroy the object that `other` is a member of.
    object = other.object;
    count = other.count;
    return *this;
  }

  T* operator->() const { return object; }
};

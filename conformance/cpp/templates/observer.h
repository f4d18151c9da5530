// An ownbench plug-in: a pointer that does not own, and becomes null when its object dies. Replace
// the classes with an #include of your own.
#pragma once
#include <memory>

class MyObserved {
  template <class> friend class MyObserver;
  std::shared_ptr<bool> alive = std::make_shared<bool>(true);

public:
  MyObserved() = default;
  // A copy is another object, with observers of its own.
  MyObserved(const MyObserved&) {}
  MyObserved& operator=(const MyObserved&) { return *this; }
  ~MyObserved() { *alive = false; }
};

template <class T> class MyObserver {
  T* object;
  std::shared_ptr<bool> alive;

public:
  MyObserver(T* raw = nullptr) : object(raw), alive(raw ? raw->alive : nullptr) {}
  T* get() const { return alive && *alive ? object : nullptr; }
  T* operator->() const { return get(); }
};

namespace ownbench {
using Base = MyObserved;
template <class T> using Observer = MyObserver<T>;
}

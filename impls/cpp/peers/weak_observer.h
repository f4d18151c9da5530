// The standard's way to observe an object that no shared_ptr owns: the object keeps one that frees nothing.
#pragma once
#include <memory>

struct WeaklyObserved {
  std::shared_ptr<void> alive{this, [](void*) {}};
};

template <class T> struct WeakObserver : std::weak_ptr<void> {
  explicit WeakObserver(T* object) : std::weak_ptr<void>(object->alive) {}
};

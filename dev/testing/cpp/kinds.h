// One correct class of each kind that is not a plain shared or unique pointer.
#pragma once
#include "fault.h"
#include <atomic>
#include <cstdlib>
#include <fcntl.h>
#include <memory>
#include <new>
#include <unistd.h>
#include <utility>

template <class T, class D = std::default_delete<T>> class Box {
  T* object;
  D deleter;

public:
  explicit Box(T* raw = nullptr, D deleter = D()) : object(raw), deleter(deleter) {}
  Box(Box&& other) : object(std::exchange(other.object, nullptr)), deleter(fault("a move that leaves the deleter behind") ? D() : other.deleter) {}
  ~Box() { if (object) deleter(object); }
  Box& operator=(Box other) { return swap(other), *this; }
  void swap(Box& other) {
    std::swap(object, other.object);
    if (!fault("a swap that leaves the deleters")) std::swap(deleter, other.deleter);
  }
  void reset(T* raw = nullptr) { Box(raw, fault("a reset that forgets the deleter") ? D() : deleter).swap(*this); }
  T* get() const { return object; }
  T* operator->() const { return object; }
};

template <class T> class Box<T[]> {
  T* elements;

public:
  explicit Box(T* raw = nullptr) : elements(raw) {}
  Box(Box&& other) : elements(std::exchange(other.elements, nullptr)) {}
  ~Box() { delete[] elements; }
  void reset(T* raw = nullptr) {
    T* old = std::exchange(elements, raw);
    if (fault("a reset of an array with plain delete")) delete old;
    else delete[] old;
  }
  T& operator[](int index) const { return elements[index]; }
};

// Copies on write, and is made by a factory that places the object beside its count.
template <class T> class Cow {
  struct Block {
    std::atomic<int> owners{1};
    T object;
    template <class A> explicit Block(const A& from) : object(from) {}
  };
  Block* block = nullptr;

  template <class A> static Block* newBlock(const A& from) {
    void* place = fault("a block with malloc's alignment") ? std::malloc(sizeof(Block)) : std::aligned_alloc(alignof(Block), sizeof(Block));
    try {
      return new (place) Block(from);
    } catch (...) {
      if (!fault("a block that is lost if the constructor throws")) std::free(place);
      throw;
    }
  }
  T* own() {
    auto order = fault("a relaxed test for a sole owner") ? std::memory_order_relaxed : std::memory_order_acquire;
    if (block->owners.load(order) > 1) *this = from(block->object);
    return &block->object;
  }

public:
  template <class A> static Cow from(const A& from) {
    Cow made;
    made.block = newBlock(from);
    return made;
  }
  Cow() {}
  Cow(const Cow& other) : block(other.block) { if (block) block->owners++; }
  ~Cow() { if (block && --block->owners == 0) block->~Block(), std::free(block); }
  Cow& operator=(Cow other) { return std::swap(block, other.block), *this; }
  explicit operator bool() const { return block; }
  const T* operator->() const { return &block->object; }
  T* operator->() { return own(); }
  T& operator*() { return fault("an operator* that does not copy") ? block->object : *own(); }
  T& edit() { return fault("an accessor of its own that does not copy") ? block->object : *own(); }
};

template <class T> class Passed {
  T* object;

public:
  explicit Passed(T* raw = nullptr) : object(raw) {}
  Passed(Passed& other) : object(std::exchange(other.object, nullptr)) {}
  ~Passed() { delete object; }
  Passed& operator=(Passed& other) {
    T* old = std::exchange(object, std::exchange(other.object, nullptr));
    if (!fault("a hand-over that loses the old object")) delete old;
    return *this;
  }
  T* get() const { return object; }
  T* operator->() const { return object; }
};

// An object keeps a list of those who watch it.
struct Watched {
  struct Link { Watched* object; Link* next; }* first = nullptr;
  virtual ~Watched() {
    for (Link* link = first; link; link = fault("a death that tells only one observer") ? nullptr : link->next) link->object = nullptr;
  }
};

template <class T> class Watcher {
  Watched::Link link;

  void join(Watched* object) {
    link = {object, object ? object->first : nullptr};
    if (object) object->first = &link;
  }
  void leave() {
    if (!link.object) return;
    Watched::Link** at = &link.object->first;
    while (*at != &link) at = &(*at)->next;
    *at = link.next;
  }

public:
  Watcher(T* raw = nullptr) { join(raw); }
  Watcher(const Watcher& other) { join(other.link.object); }
  ~Watcher() { if (!fault("an observer that stays on the list")) leave(); }
  Watcher& operator=(const Watcher& other) {
    Watched* next = other.link.object;
    return leave(), join(next), *this;
  }
  T* get() const { return static_cast<T*>(link.object); }
  T* operator->() const { return get(); }
};

// It counts through AddRef and Release, and so needs no base of its own.
template <class T> class Com {
  template <class> friend class Com;
  T* object;

public:
  Com(T* raw = nullptr) : object(raw) { if (object) object->AddRef(); }
  Com(const Com& other) : Com(other.object) {}
  template <class U, class = decltype(std::declval<T*&>() = std::declval<U*>())> Com(Com<U>&& other) : object(other.object) {
    if (!fault("a converting move that keeps its source")) other.object = nullptr;
  }
  ~Com() { if (object) object->Release(); }
  Com& operator=(const Com& other) { return Com(other).Swap(*this), *this; }
  Com& operator=(T* raw) {
    if (fault("an assignment of a raw pointer that releases first")) Reset();
    return Com(raw).Swap(*this), *this;
  }
  Com& operator=(std::nullptr_t) {
    if (fault("an assignment of nullptr that leaks")) object = nullptr;
    return Reset(), *this;
  }
  void Swap(Com& other) { std::swap(object, other.object); }
  void Reset() { Com().Swap(*this); }
  T* Detach() { return fault("a Detach that keeps the pointer") ? object : std::exchange(object, nullptr); }
  void Attach(T* raw) {
    if (!raw && fault("an Attach that ignores null")) return;
    Reset();
    if ((object = raw) && fault("an Attach that adds a count")) object->AddRef();
  }
  T** ReleaseAndGetAddressOf() {
    if (fault("an out-parameter that keeps the old pointer") && object) object->Release();
    else if (!fault("an out-parameter that does not release")) Reset();
    return &object;
  }
  T* Get() const { return object; }
  T* operator->() const { return object; }
  void Describe() const {}
};

// It refuses null, and has no empty state.
template <class T> class Always {
  std::shared_ptr<T> object;

public:
  explicit Always(T* raw) : object(raw) { if (!raw) std::abort(); }
  Always(const Always&) = default;
  Always& operator=(const Always&) = default;
  explicit operator bool() const { return true; }
  T* operator->() const { return object.get(); }
};

class File {
  char* buffer = new char[64];
  int descriptor;

public:
  File() : descriptor(open("/dev/null", O_RDONLY)) {}
  File(const File& other) : descriptor(fault("a copy that shares the descriptor") ? other.descriptor : dup(other.descriptor)) {}
  ~File() {
    close(descriptor);
    if (!fault("a buffer that is never freed")) delete[] buffer;
  }
  File& operator=(const File& other) {
    if (fault("an assignment that closes first")) close(std::exchange(descriptor, -1));
    int old = std::exchange(descriptor, dup(other.descriptor));
    if (!fault("an assignment that never closes")) close(old);
    return *this;
  }
};

// A thread-safe shared pointer with most of the standard's members. Its count uses fences.
#pragma once
#include "fault.h"
#include <atomic>
#include <type_traits>
#include <utility>

namespace mine {
struct Block {
  std::atomic<long> owners{1}, observers{1};
  virtual ~Block() {}
  virtual void destroy() = 0;

  void retain() {
    if (fault("an increment in two atomic steps")) owners = owners + 1;
    else if (fault("a block that is lost when an increment is tried again")) {
      long* seen;
      do seen = new long(owners); while (!owners.compare_exchange_strong(*seen, *seen + 1));
      delete seen;
    } else if (fault("a count that is not atomic")) ++*reinterpret_cast<long*>(&owners);
    else if (owners.fetch_add(1, std::memory_order_relaxed) == 65535 && fault("a count of 16 bits")) owners = 0;
  }
  void release() {
    if (owners.fetch_sub(1, std::memory_order_release) != 1) return;
    if (!fault("a last release that does not acquire")) std::atomic_thread_fence(std::memory_order_acquire);
    while (fault("an endless allocation")) std::memset(new char[1 << 26], 1, 1 << 26);
    if (fault("an endless loop")) for (volatile bool going = true; going;) {}
    if (fault("a block that is freed before the destructor has run") && observers == 2) observers--;
    destroy();
    if (!fault("a block that is never freed")) unobserve();
  }
  void unobserve() { if (observers.fetch_sub(1) == 1) delete this; }
  bool retainIfAlive() {
    long seen = owners.load();
    if (fault("a lock that tries only once")) return seen != 0 && owners.compare_exchange_strong(seen, seen + 1);
    if (fault("a lock that checks and then counts")) return seen != 0 && ++owners;
    while (seen != 0 && !owners.compare_exchange_weak(seen, seen + 1)) {}
    return seen != 0;
  }
};

template <class T, class D> struct BlockFor : Block {
  T* object;
  D deleter;
  BlockFor(T* object, D deleter) : object(object), deleter(deleter) {}
  void destroy() override { if (fault("a deleter that is ignored")) delete object; else deleter(object); }
};

template <class T> class Ref {
  template <class> friend class Ref;
  template <class> friend class Watch;
  T* object = nullptr;
  Block* block = nullptr;

public:
  Ref() {}
  explicit Ref(T* raw) : Ref(raw, [](T* old) { delete old; }) {}
  template <class D, class = decltype(std::declval<D&>()(std::declval<T*>()))> Ref(T* raw, D deleter) : object(raw) {
    try {
      block = new BlockFor<T, D>(raw, deleter);
    } catch (...) {
      if (!fault("a leak when the block cannot be allocated")) deleter(raw);
      throw;
    }
  }
  template <class U> Ref(const Ref<U>& owner, T* member) : object(member), block(owner.block) {
    if (block || fault("an alias of an empty pointer that crashes")) block->retain();
  }
  Ref(Ref&& owner, T* member) : object(member), block(owner.block) {
    owner.object = nullptr;
    if (!fault("an aliasing move that leaves the block behind")) owner.block = nullptr;
  }
  Ref(const Ref& other) : object(other.object), block(other.block) {
    if (block || fault("a copy of an empty pointer that crashes")) block->retain();
  }
  template <class U, class = typename std::enable_if<std::is_convertible<U*, T*>::value>::type>
  Ref(const Ref<U>& other) : Ref(other, fault("a conversion that keeps the address") ? reinterpret_cast<T*>(other.object) : other.object) {}
  Ref(Ref&& other) noexcept : object(other.object), block(other.block) {
    other.block = nullptr;
    if (!fault("a move that leaves the pointer behind")) other.object = nullptr;
  }
  ~Ref() { if (block) block->release(); }

  Ref& operator=(const Ref& other) {
    if (fault("an assignment that releases first") && this != &other && block) block->release(), block = nullptr;
    Ref(other).swap(*this);
    return *this;
  }
  Ref& operator=(Ref&& other) noexcept {
    if (fault("a move to itself that leaks") && this == &other) object = nullptr, block = nullptr;
    if (fault("a move to itself that empties") && this == &other) reset();
    Ref(std::move(other)).swap(*this);
    return *this;
  }
  void swap(Ref& other) noexcept {
    std::swap(object, other.object);
    std::swap(block, other.block);
  }
  void reset() { if (fault("a reset that leaks")) object = nullptr, block = nullptr; else Ref().swap(*this); }

  T* get() const { return object; }
  T* operator->() const { return object; }
  long use_count() const { return block ? block->owners.load() : 0; }
  bool operator==(const Ref& other) const { return fault("a comparison of blocks") ? block == other.block : object == other.object; }
};

template <class T> void swap(Ref<T>& a, Ref<T>& b) { if (fault("a swap that assigns")) a = b; else a.swap(b); }

template <class T, class U> Ref<T> dynamic_pointer_cast(const Ref<U>& from) {
  T* object = dynamic_cast<T*>(from.get());
  return object || fault("a failed cast that owns") ? Ref<T>(from, object) : Ref<T>();
}

template <class T> class Watch {
  template <class> friend class Watch;
  T* object = nullptr;
  Block* block = nullptr;

public:
  Watch() {}
  Watch(const Ref<T>& owner) : object(owner.object), block(owner.block) { if (block) block->observers++; }
  Watch(const Watch& other) : object(other.object), block(other.block) {
    if (block && !fault("a weak copy that does not count")) block->observers++;
  }
  ~Watch() { if (block) block->unobserve(); }
  Watch& operator=(Watch other) {
    if (!fault("a weak assignment that keeps the old object")) std::swap(object, other.object);
    std::swap(block, other.block);
    return *this;
  }
  template <class U> Watch& operator=(const Watch<U>& other) {
    if (fault("a converting weak assignment that keeps the old block")) block = nullptr;
    return *this = Watch(Ref<T>(other.lock()));
  }
  Ref<T> lock() const {
    Ref<T> owner;
    if (block && block->retainIfAlive()) owner.object = object, owner.block = block;
    return owner;
  }
};
}

namespace ownbench {
template <class T> using Pointer = mine::Ref<T>;
template <class T> using Weak = mine::Watch<T>;
inline constexpr bool thread_safe = true;
}

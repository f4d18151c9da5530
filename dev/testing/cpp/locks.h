// A shared pointer whose count is guarded in the way that OWNBENCH_TEST_FAULT names. Some ways are correct.
#pragma once
#include "fault.h"
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <semaphore.h>
#include <shared_mutex>
#include <thread>
#include <threads.h>

struct Guarded {
  long count = 0;
  std::mutex mutex, second;
  std::shared_mutex sharedMutex;
  std::condition_variable isFree;
  std::once_flag once;
  std::atomic_flag flag = ATOMIC_FLAG_INIT;
  bool busy = false;
  mtx_t c11;
  sem_t semaphore;
  Guarded() { mtx_init(&c11, mtx_plain), sem_init(&semaphore, 0, fault("a semaphore that lets two in") ? 2 : 1); }
  virtual ~Guarded() {}

  long add(long more) {
    if (fault("a spin lock")) {
      while (flag.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
      long now = count += more;
      return flag.clear(std::memory_order_release), now;
    }
    if (fault("a C11 mutex that is unlocked too soon")) return mtx_lock(&c11), mtx_unlock(&c11), count += more;
    if (fault("a C11 mutex")) {
      long now = (mtx_lock(&c11), count += more);
      return mtx_unlock(&c11), now;
    }
    if (fault("a semaphore") || fault("a semaphore that lets two in")) {
      long now = (sem_wait(&semaphore), count += more);
      return sem_post(&semaphore), now;
    }
    if (fault("__sync")) return __sync_add_and_fetch(&count, more);
    if (fault("a shared mutex")) return std::unique_lock<std::shared_mutex>(sharedMutex), count += more;
    if (fault("a shared lock around a write")) return std::shared_lock<std::shared_mutex>(sharedMutex), count += more;
    if (fault("call_once")) std::call_once(once, [this] { std::lock_guard<std::mutex> guard(second); });
    if (fault("two locks in either order")) {
      std::lock_guard<std::mutex> outer(more > 0 ? mutex : second), inner(more > 0 ? second : mutex);
      return count += more;
    }
    std::unique_lock<std::mutex> lock(mutex);
    bool notifies = fault("a condition variable");
    if (!notifies && !fault("a condition variable that is never notified")) return count += more;
    isFree.wait(lock, [this] { return !busy; });
    busy = true;
    lock.unlock();
    long now = count += more;
    lock.lock();
    busy = false;
    if (notifies) isFree.notify_one();
    return now;
  }
};

template <class T> class Locked {
  T* object;

public:
  explicit Locked(T* raw) : object(raw) { object->add(1); }
  Locked(const Locked& other) : Locked(other.object) {}
  Locked& operator=(const Locked&) = delete;
  ~Locked() { if (object->add(-1) == 0) delete object; }
  T* operator->() const { return object; }
};

namespace ownbench {
using Base = Guarded;
template <class T> using Pointer = Locked<T>;
constexpr bool thread_safe = true;
}

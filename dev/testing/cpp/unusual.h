// A correct pointer with every habit that could mislead a checker. It prints, overloads operator&,
// converts to T*, moves by swapping, counts the owners of nothing, keeps its counts on a free list,
// and takes names that a harness would want.
#pragma once
#include <iostream>
#include <memory>
using namespace std;

struct Node {};
struct Base {};
template <class T> class Ptr {
  struct Count { long owners; Count* next; };
  static Count*& spare() { static Count* first = nullptr; return first; }
  T* object;
  Count* count;

public:
  explicit Ptr(T* raw = nullptr) : object(raw), count(spare()) {
    unique_ptr<T> guard(raw);
    if (count) spare() = count->next;
    else count = new Count, cout << "a new count" << endl;
    count->owners = 1;
    guard.release();
  }
  Ptr(const Ptr& other) : object(other.object), count(other.count) { count->owners++; }
  ~Ptr() {
    if (--count->owners > 0) return;
    count->next = spare(), spare() = count;
    delete object;
  }
  Ptr& operator=(const Ptr& other) { return *this = Ptr(other); }
  Ptr& operator=(Ptr&& other) {
    std::swap(object, other.object);
    std::swap(count, other.count);
    return *this;
  }
  T** operator&() { return &object; }
  operator T*() const { return object; }
  T* operator->() const { return object; }
  long use_count() const { return count->owners; }
};

// An intrusive pointer with one member that does not compile, and one that is never defined.
#pragma once

struct Counted {
  int owners = 0;
  virtual ~Counted() {}
};

template <class T> class Half {
  T* object;

public:
  explicit Half(T* raw) : object(raw) { object->owners++; }
  Half(const Half& other) : Half(other.object) {}
  Half& operator=(const Half&) = delete;
  ~Half() { if (--object->owners == 0) delete object; }
  T* operator->() const { return object; }
  long use_count() const { return object->ownres; }
  void swap(Half& other);
};

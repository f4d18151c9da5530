#pragma once
#include <glibmm/refptr.h>

namespace ownbench {
template <class T> using Pointer = Glib::RefPtr<T>;
// RefPtr takes over the first count of an object that has these two members.
struct Base {
  virtual ~Base() = default;
  void reference() const { count++; }
  void unreference() const { if (--count == 0) delete this; }
  mutable int count = 1;
};
}

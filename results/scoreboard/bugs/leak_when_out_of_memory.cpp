// If the count cannot be allocated, none of these three deletes the object that it was given.
#include <QtCore/QSharedPointer>
#include <cstdio>
#include <loki/SmartPtr.h>
#include <new>
#include <wx/sharedptr.h>

bool isOutOfMemory;
void* operator new(std::size_t size) {
  if (isOutOfMemory) throw std::bad_alloc();
  return operator new(size, std::nothrow);
}

int alive;
struct Node {
  Node() { alive++; }
  ~Node() { alive--; }
};

template <class Pointer> void adopt() {
  Node* node = new Node;
  isOutOfMemory = true;
  try {
    Pointer owner(node);
  } catch (const std::bad_alloc&) {
  }
  isOutOfMemory = false;
}

int main() {
  adopt<Loki::SmartPtr<Node>>(), adopt<QSharedPointer<Node>>(), adopt<wxSharedPtr<Node>>();
  std::fprintf(stderr, "%d objects were leaked\n", alive);
  return alive;
}

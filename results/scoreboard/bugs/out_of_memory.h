// From ownbench's scoreboard. Gives a pointer a new object while every allocation fails, and says whether the object is still alive.
#include <cstdio>
#include <new>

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

template <class Pointer> int adopt() {
  Node* node = new Node;
  isOutOfMemory = true;
  try {
    Pointer owner(node);
  } catch (const std::bad_alloc&) {
  }
  isOutOfMemory = false;
  if (alive) std::fputs("the object was leaked\n", stderr);
  return alive;
}

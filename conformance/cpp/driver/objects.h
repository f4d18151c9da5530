// The objects that a pointer is given. print.ts writes simpler ones for a stand-alone program.
#include "runtime.h"

namespace ownbench_harness {

template <class T> auto copyOf(const T& object, int) -> decltype(new T(object)) { return new T(object); }
template <class T> T* copyOf(const T& object, long) { return new T(object.id); }

#ifdef OWNBENCH_CLONES
#define OWNBENCH_CLONE(T) virtual T* clone() const { return copyOf(*this, 0); } virtual T* Clone() const { return clone(); }
#else
#define OWNBENCH_CLONE(T)
#endif

struct Node : BaseOf<Node> {
  MayThrow first;  // So an assignment that is made to fail has changed nothing.
  int id;
  mutable int marks[4] = {};  // One for each thread.
  Tally tally;  // Last, because assigning to it may free the source.

  Node() : Node(0) {}
  explicit Node(int id) : id(id), tally(id, this) {}
  virtual ~Node() { for (int& each : marks) each = -1; }
  Node* renumber(int to) { return tally.renumber(id = to), this; }
  int mark(int thread) const { return marks[thread]++ < 0 ? -1 : id; }
  OWNBENCH_CLONE(Node)
};

// With this in front, the Node in a Derived has another address than the whole.
struct Padding { virtual ~Padding() {} long words[3] = {}; };
struct Derived : Padding, Node {
  Derived() {}
  explicit Derived(int id) : Node(id) {}
  OWNBENCH_CLONE(Derived)
};
// Before C++17, new itself ignores such an alignment.
#ifdef __cpp_aligned_new
struct alignas(128) Aligned : Node {
  char bytes[128];
  explicit Aligned(int id = 0) : Node(id) {}
  OWNBENCH_CLONE(Aligned)
};
#else
using Aligned = Node;
#endif
struct Unrelated {};

struct Deleter {
  int state;
  explicit Deleter(int state) : state(state) {}
  Deleter() : state(-1) {}
  void operator()(Node* node) const {
    if (!node) return;
    node->tally.deletedBy(state);
    OWNBENCH_DELETE node;
  }
};

template <class T> T& variable(int number) { return *static_cast<T*>(variableAt(number)); }
template <class T> void destroy(void* place) { static_cast<T*>(place)->~T(); }
}

// The nothrow forms are still AddressSanitizer's, so it goes on matching each new with its delete.
#ifdef OWNBENCH_REPLACES_NEW
void* operator new(std::size_t size) { return ownbench_harness::beforeAllocation(), ::operator new(size, std::nothrow); }
void* operator new[](std::size_t size) { return ownbench_harness::beforeAllocation(), ::operator new[](size, std::nothrow); }
#endif

// Copying an empty pointer calls Clone on null.
#include <loki/SmartPtr.h>

struct Node {
  virtual ~Node() {}
  virtual Node* Clone() const { return new Node; }
};

int main() {
  Loki::SmartPtr<Node, Loki::DeepCopy> empty, copy(empty);
}

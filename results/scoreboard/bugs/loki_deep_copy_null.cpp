// From ownbench's scoreboard, for libloki-dev 0.1.7.
// On Debian 12, run: g++ -g -fsanitize=address loki_deep_copy_null.cpp -l:libloki.a && ./a.out
// It says what the bug is, and then fails with "SEGV".
#include <cstdio>
#include <loki/SmartPtr.h>

struct Node {
  virtual ~Node() {}
  virtual Node* Clone() const { return new Node; }
};

int main() {
  std::fputs("Copying an empty pointer calls Clone on null.\n", stderr);
  Loki::SmartPtr<Node, Loki::DeepCopy> empty, copy(empty);
}

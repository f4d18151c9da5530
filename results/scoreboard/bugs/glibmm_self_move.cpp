// Moving a pointer onto itself empties it, and never releases its object.
#include <glibmm/refptr.h>
#include <utility>

struct Node {
  virtual ~Node() = default;
  void reference() { count++; }
  void unreference() { if (--count == 0) delete this; }
  int count = 1;
};

int main() {
  for (int i = 0; i < 10; i++) {
    Glib::RefPtr<Node> owner(new Node);
    owner = std::move(owner);
  }
}

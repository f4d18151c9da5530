// Moving a sole owner onto itself destroys its object.
#include <Poco/AutoPtr.h>
#include <Poco/RefCountedObject.h>
#include <utility>

struct Node : Poco::RefCountedObject {
  int value = 0;
};

int main() {
  Poco::AutoPtr<Node> owner(new Node);
  Node* node = owner.get();
  owner = std::move(owner);
  return node->value;
}

// `head = head->next` releases the old node, and then reads `next` from it.
#include <Poco/AutoPtr.h>
#include <Poco/RefCountedObject.h>

struct Node : Poco::RefCountedObject {
  Poco::AutoPtr<Node> next;
};

int main() {
  Poco::AutoPtr<Node> head(new Node);
  head->next = new Node;
  head = head->next;
}

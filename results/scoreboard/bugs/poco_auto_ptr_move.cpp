// Moving from a member of the old object reads that member after the object is freed.
#include <Poco/AutoPtr.h>
#include <Poco/RefCountedObject.h>
#include <utility>

struct Node : Poco::RefCountedObject {
  Poco::AutoPtr<Node> next;
};

int main() {
  Poco::AutoPtr<Node> head(new Node);
  head->next = new Node;
  head = std::move(head->next);
}

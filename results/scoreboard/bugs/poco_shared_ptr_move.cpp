// `head = std::move(head->next)` releases the old node, and then reads `next` from it.
#include <Poco/SharedPtr.h>
#include <utility>

struct Node {
  Poco::SharedPtr<Node> next;
};

int main() {
  Poco::SharedPtr<Node> head(new Node);
  head->next = new Node;
  head = std::move(head->next);
}

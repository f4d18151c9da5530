// `head = head->next` releases the old node, and then reads `next` from it.
#include <cxxtools/refcounted.h>
#include <cxxtools/smartptr.h>

struct Node : cxxtools::SimpleRefCounted {
  cxxtools::SmartPtr<Node> next;
};

int main() {
  cxxtools::SmartPtr<Node> head(new Node);
  head->next = new Node;
  head = head->next;
}

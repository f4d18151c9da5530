// Stepping along a list reads the next pointer after its node is freed.
#include <wx/sharedptr.h>

struct Node {
  wxSharedPtr<Node> next;
};

int main() {
  wxSharedPtr<Node> head(new Node);
  head->next = new Node;
  head = head->next;
}

// Assignment lets go of the old object before it counts the new one.
#include <Standard_Type.hxx>

struct Node : Standard_Transient {
  opencascade::handle<Node> next;
  int value = 0;
  // AddressSanitizer does not see the library's own allocator.
  void* operator new(size_t size) { return ::operator new(size); }
  void operator delete(void* node) { ::operator delete(node); }
};

int main() {
  opencascade::handle<Node> head(new Node);
  head->next = new Node;
  head = head->next;
  return head->value;
}

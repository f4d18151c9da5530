// From ownbench's scoreboard, for libocct-foundation-dev 7.6.3.
// On Debian 12, run: g++ -g -fsanitize=address -isystem /usr/include/opencascade occt_handle_next.cpp -lTKernel && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <cstdio>
#include <Standard_Type.hxx>

struct Node : Standard_Transient {
  opencascade::handle<Node> next;
  int value = 0;
  // AddressSanitizer does not see the library's own allocator.
  void* operator new(size_t size) { return ::operator new(size); }
  void operator delete(void* node) { ::operator delete(node); }
};

int main() {
  std::fputs("Assignment lets go of the old object before it counts the new one.\n", stderr);
  opencascade::handle<Node> head(new Node);
  head->next = new Node;
  head = head->next;
  return head->value;
}

// From ownbench's scoreboard, for libpoco-dev 1.11.0.
// On Debian 12, run: g++ -g -fsanitize=address poco_auto_ptr_next.cpp -lPocoFoundation && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <cstdio>
#include <Poco/AutoPtr.h>
#include <Poco/RefCountedObject.h>

struct Node : Poco::RefCountedObject {
  Poco::AutoPtr<Node> next;
};

int main() {
  std::fputs("head = head->next releases the old node, and then reads next from it.\n", stderr);
  Poco::AutoPtr<Node> head(new Node);
  head->next = new Node;
  head = head->next;
}

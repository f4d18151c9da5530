// From ownbench's scoreboard, for libpoco-dev 1.11.0.
// On Debian 12, run: g++ -g -fsanitize=address poco_auto_ptr_move.cpp -lPocoFoundation && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <cstdio>
#include <Poco/AutoPtr.h>
#include <Poco/RefCountedObject.h>
#include <utility>

struct Node : Poco::RefCountedObject {
  Poco::AutoPtr<Node> next;
};

int main() {
  std::fputs("Moving from a member of the old object reads that member after the object is freed.\n", stderr);
  Poco::AutoPtr<Node> head(new Node);
  head->next = new Node;
  head = std::move(head->next);
}

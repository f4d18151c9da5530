// From ownbench's scoreboard, for libpoco-dev 1.11.0.
// On Debian 12, run: g++ -g -fsanitize=address poco_shared_ptr_move.cpp -lPocoFoundation && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <cstdio>
#include <Poco/SharedPtr.h>
#include <utility>

struct Node {
  Poco::SharedPtr<Node> next;
};

int main() {
  std::fputs("head = std::move(head->next) releases the old node, and then reads next from it.\n", stderr);
  Poco::SharedPtr<Node> head(new Node);
  head->next = new Node;
  head = std::move(head->next);
}

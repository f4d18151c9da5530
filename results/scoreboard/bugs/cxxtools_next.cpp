// From ownbench's scoreboard, for libcxxtools-dev 3.0.0.
// On Debian 12, run: g++ -g -fsanitize=address cxxtools_next.cpp -lcxxtools && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <cstdio>
#include <cxxtools/refcounted.h>
#include <cxxtools/smartptr.h>

struct Node : cxxtools::SimpleRefCounted {
  cxxtools::SmartPtr<Node> next;
};

int main() {
  std::fputs("head = head->next releases the old node, and then reads next from it.\n", stderr);
  cxxtools::SmartPtr<Node> head(new Node);
  head->next = new Node;
  head = head->next;
}

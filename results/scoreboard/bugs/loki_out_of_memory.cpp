// From ownbench's scoreboard, for libloki-dev 0.1.7.
// On Debian 12, run: g++ -g -fsanitize=address loki_out_of_memory.cpp -l:libloki.a && ./a.out
// It says what the bug is, and then fails with "the object was leaked".
#include <cstdio>
#include <loki/SmartPtr.h>
#include "out_of_memory.h"

int main() {
  std::fputs("If the count cannot be allocated, the object is leaked.\n", stderr);
  return adopt<Loki::SmartPtr<Node>>();
}

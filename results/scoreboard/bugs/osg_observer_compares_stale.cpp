// From ownbench's scoreboard, for libopenscenegraph-dev 3.6.5.
// On Debian 12, run: g++ -g -fsanitize=address osg_observer_compares_stale.cpp -losg -lOpenThreads && ./a.out
// It says what the bug is, and then fails with "Assertion".
#include <cstdio>
#include <cassert>
#include <osg/observer_ptr>

struct Node : osg::Referenced {};

int main() {
  std::fputs("After its object has died, an observer gives null from get() but does not equal null.\n", stderr);
  osg::ref_ptr<Node> owner = new Node;
  osg::observer_ptr<Node> observer(owner);
  owner = nullptr;
  assert(observer.get() != nullptr || observer == nullptr);
}

// After its object has died, an observer gives null from get() but does not equal null.
#include <cassert>
#include <osg/observer_ptr>

struct Node : osg::Referenced {};

int main() {
  osg::ref_ptr<Node> owner = new Node;
  osg::observer_ptr<Node> observer(owner);
  owner = nullptr;
  assert(observer.get() != nullptr || observer == nullptr);
}

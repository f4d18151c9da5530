// A converting move from a member of the old object reads that member after the object is freed.
#include <glibmm/refptr.h>
#include <utility>

struct Node {
  virtual ~Node() = default;
  void reference() { count++; }
  void unreference() { if (--count == 0) delete this; }
  int count = 1;
};

struct Link : Node {
  Glib::RefPtr<Link> next;
};

int main() {
  Link* first = new Link;
  first->next = Glib::RefPtr<Link>(new Link);
  Glib::RefPtr<Node> head(first);
  head = std::move(first->next);
}

// From ownbench's scoreboard, for libglibmm-2.4-dev 2.66.5.
// On Debian 12, run: g++ -g -fsanitize=address -isystem /usr/include/glibmm-2.4 -isystem /usr/lib/x86_64-linux-gnu/glibmm-2.4/include -isystem /usr/include/glib-2.0 -isystem /usr/lib/x86_64-linux-gnu/glib-2.0/include -isystem /usr/include/sigc++-2.0 -isystem /usr/lib/x86_64-linux-gnu/sigc++-2.0/include glibmm_converting_move.cpp -lglibmm-2.4 -lglib-2.0 && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <cstdio>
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
  std::fputs("A converting move from a member of the old object reads that member after the object is freed.\n", stderr);
  Link* first = new Link;
  first->next = Glib::RefPtr<Link>(new Link);
  Glib::RefPtr<Node> head(first);
  head = std::move(first->next);
}

// From ownbench's scoreboard, for libglibmm-2.4-dev 2.66.5.
// On Debian 12, run: g++ -g -fsanitize=address -isystem /usr/include/glibmm-2.4 -isystem /usr/lib/x86_64-linux-gnu/glibmm-2.4/include -isystem /usr/include/glib-2.0 -isystem /usr/lib/x86_64-linux-gnu/glib-2.0/include -isystem /usr/include/sigc++-2.0 -isystem /usr/lib/x86_64-linux-gnu/sigc++-2.0/include glibmm_self_move.cpp -lglibmm-2.4 -lglib-2.0 && ./a.out
// It says what the bug is, and then fails with "detected memory leaks".
#include <cstdio>
#include <glibmm/refptr.h>
#include <utility>

struct Node {
  virtual ~Node() = default;
  void reference() { count++; }
  void unreference() { if (--count == 0) delete this; }
  int count = 1;
};

int main() {
  std::fputs("Moving a pointer onto itself empties it, and never releases its object.\n", stderr);
  for (int i = 0; i < 10; i++) {
    Glib::RefPtr<Node> owner(new Node);
    owner = std::move(owner);
  }
}

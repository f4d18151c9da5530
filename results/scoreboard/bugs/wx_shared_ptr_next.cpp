// From ownbench's scoreboard, for libwxgtk3.2-dev 3.2.2.
// On Debian 12, run: g++ -g -fsanitize=address -isystem /usr/include/wx-3.2 -isystem /usr/lib/x86_64-linux-gnu/wx/include/gtk3-unicode-3.2 -DWXUSINGDLL -D__WXGTK__ -DwxUSE_GUI=0 wx_shared_ptr_next.cpp -lwx_baseu-3.2 && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <cstdio>
#include <wx/sharedptr.h>

struct Node {
  wxSharedPtr<Node> next;
};

int main() {
  std::fputs("Stepping along a list reads the next pointer after its node is freed.\n", stderr);
  wxSharedPtr<Node> head(new Node);
  head->next = new Node;
  head = head->next;
}

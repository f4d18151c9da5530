// From ownbench's scoreboard, for libwxgtk3.2-dev 3.2.2.
// On Debian 12, run: g++ -g -fsanitize=address -isystem /usr/include/wx-3.2 -isystem /usr/lib/x86_64-linux-gnu/wx/include/gtk3-unicode-3.2 -DWXUSINGDLL -D__WXGTK__ -DwxUSE_GUI=0 wx_out_of_memory.cpp -lwx_baseu-3.2 && ./a.out
// It says what the bug is, and then fails with "the object was leaked".
#include <cstdio>
#include <wx/sharedptr.h>
#include "out_of_memory.h"

int main() {
  std::fputs("If the count cannot be allocated, the object is leaked.\n", stderr);
  return adopt<wxSharedPtr<Node>>();
}

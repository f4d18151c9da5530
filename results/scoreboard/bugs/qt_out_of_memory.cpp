// From ownbench's scoreboard, for qtbase5-dev 5.15.8.
// On Debian 12, run: g++ -g -fsanitize=address -isystem /usr/include/x86_64-linux-gnu/qt5 -fPIC qt_out_of_memory.cpp -lQt5Core && ./a.out
// It says what the bug is, and then fails with "the object was leaked".
#include <cstdio>
#include <QtCore/QSharedPointer>
#include "out_of_memory.h"

int main() {
  std::fputs("If the count cannot be allocated, the object is leaked.\n", stderr);
  return adopt<QSharedPointer<Node>>();
}

// From ownbench's scoreboard, for qtbase5-dev 5.15.8.
// On Debian 12, run: g++ -g -fsanitize=address -fPIC -isystem /usr/include/x86_64-linux-gnu/qt5 qt_byte_array_own_text.cpp -lQt5Core && ./a.out
// It says what the bug is, and then fails with "heap-use-after-free".
#include <QtCore/QByteArray>
#include <cstdio>

int main() {
  std::fputs("An array that is given its own text grows first, and then reads the old block.\n", stderr);
  QByteArray bytes(100, 'x');
  bytes.append(bytes.constData());
}

// From ownbench's scoreboard, for qtbase5-dev 5.15.8.
// On Debian 12, run: g++ -g -fsanitize=thread -isystem /usr/include/x86_64-linux-gnu/qt5 -fPIC qt_shared_data_relaxed.cpp -lQt5Core && ./a.out
// It says what the bug is, and then fails with "ThreadSanitizer: data race".
#include <cstdio>
#include <QtCore/QSharedData>
#include <chrono>
#include <thread>

struct Data : QSharedData {
  alignas(8) int value = 0; // ThreadSanitizer remembers few accesses to a word, so not in the count's.
};

int main() {
  std::fputs("The test for a sole owner is a relaxed load, so nothing orders a write after another thread's last read.\n", stderr);
  QSharedDataPointer<Data> mine(new Data);
  auto* theirs = new const QSharedDataPointer<Data>(mine);
  volatile int seen;
  std::thread reader([&] { seen = (*theirs)->value, delete theirs; });
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  mine->value = 1;
  reader.join();
}

// The test for a sole owner is a relaxed load, so nothing orders a write after another thread's last read.
#include <QtCore/QSharedData>
#include <chrono>
#include <thread>

struct Data : QSharedData {
  alignas(8) int value = 0; // ThreadSanitizer remembers few accesses to a word, so not in the count's.
};

int main() {
  QSharedDataPointer<Data> mine(new Data);
  auto* theirs = new const QSharedDataPointer<Data>(mine);
  volatile int seen;
  std::thread reader([&] { seen = (*theirs)->value, delete theirs; });
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  mine->value = 1;
  reader.join();
}

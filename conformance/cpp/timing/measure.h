// The timing loop, and the child process's side of sandbox/protocol.ts. This is the C++ counterpart of bench/worker/.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <fcntl.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

namespace ownbench_harness {

// WINDOW is how many owners are created or destroyed between two clock readings. REFERENCE sizes the reference loop.
constexpr int WINDOW = OWNBENCH_WINDOW, REFERENCE = 1024;

// Makes the compiler believe that all memory is read and written here.
inline void escape(const void *pointer) { asm volatile("" : : "g"(pointer) : "memory"); }

static double now() {
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

static void nothing() {}

template <class SetUp, class Run, class TearDown>
double sample(double ms, int operations, SetUp setUp, Run run, TearDown tearDown) {
  // The cost of reading the clock, estimated as the smallest gap seen between two consecutive readings.
  static double clock = 1e9;
  double until = now() + ms * 1e6, timed = 0, end;
  long batches = 0;
  do {
    setUp();
    double before = now(), start = now();
    run();
    end = now();
    tearDown();
    timed += end - start;
    clock = std::min(clock, start - before);
    batches++;
  } while (end < until);
  return std::max(1e-3, (timed / batches - clock) / operations);
}

// A fixed loop that is timed with each sample, to measure the machine's current speed. It must cost the same in every
// binary, so its code and data are page-aligned: otherwise their placement changes its cost by a third on some
// processors.
[[gnu::noinline, gnu::aligned(4096)]] static void referenceLoop() {
  alignas(4096) static struct {
    int *window[REFERENCE];
    int cells[64];
  } data;
  auto &window = data.window;
  auto &cells = data.cells;
  for (int i = 0; i < 16 * REFERENCE; i++) {
    cells[i & 63] = (cells[i & 63] + 1) & 1023;
    window[i & (REFERENCE - 1)] = &cells[i & 63];
    escape(window);
  }
}

static std::string token;
static int repliesFd, secondsAllowed;
static volatile sig_atomic_t secondsLeft;

static void send(const std::string &json) {
  std::string line = token + json + "\n";
  if (write(repliesFd, line.data(), line.size()) < 0) std::_Exit(1);
}

static void reply(const std::string &value) { send("{\"value\":" + value + "}"); }

static void fail(const std::string &cause) {
  send("{\"fatal\":\"stopped the process: " + cause + "\"}");
  std::_Exit(1);
}

static bool readLine(std::string &line) {
  line.clear();
  for (int c; (c = std::getchar()) != '\n'; line += char(c)) {
    if (c == EOF) return false;
  }
  return true;
}

// Sets the time limit for the next request, or clears it with 0. The limit counts one-second ticks, so suspending the
// process uses up only one, however long that lasts.
static void limitTo(int seconds) {
  secondsLeft = seconds;
  itimerval every = {{seconds > 0, 0}, {seconds > 0, 0}};
  setitimer(ITIMER_REAL, &every, nullptr);
}

// What follows `"name":` in a line of JSON.
static std::string field(const std::string &line, const std::string &name) {
  return line.substr(line.find('"' + name + "\":") + name.size() + 3);
}

static void startMeasuring(int seconds) {
  secondsAllowed = seconds;
  // Discard whatever the class prints, so that it cannot block on a full pipe while it is timed.
  std::fflush(stdout);
  repliesFd = dup(1);
  int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, 1), dup2(nowhere, 2);
  std::string line;
  readLine(line);
  token = field(line, "token").substr(1);
  token.resize(token.find('"'));
  send("{\"pid\":" + std::to_string(getpid()) + "}");
  static const std::string hung = token + "{\"fatal\":\"never returned (an endless loop, or a deadlock?)\"}\n";
  signal(SIGALRM, [](int) {
    if ((secondsLeft = secondsLeft - 1) <= 0) _exit(write(repliesFd, hung.data(), hung.size()) != 0);
  });
  limitTo(seconds);
}

// Answers the parent's requests for samples until "finish" arrives. The caller must then check its results and send the
// last reply.
template <class SetUp, class Run, class TearDown>
void serveSamples(SetUp setUp, Run run, TearDown tearDown, int operations = WINDOW) {
  auto time = [&](double ms) { return sample(ms, operations, setUp, run, tearDown); };
  for (std::string line; limitTo(0), readLine(line);) {
    limitTo(secondsAllowed);
    std::string call = field(line, "call");
    if (call.rfind("\"finish\"", 0) == 0) return;
    if (call.rfind("\"prepare\"", 0) == 0) {
      time(std::stod(field(line, "warmUpMs")));
      reply("null");
      continue;
    }
    double ms = std::stod(field(line, "ms"));
    time(ms / 3);
    double ns = time(ms), reference = sample(0.05, 16 * REFERENCE, nothing, referenceLoop, nothing);
    reply("{\"sample\":" + std::to_string(ns) + ",\"reference\":" + std::to_string(reference) + "}");
  }
  std::_Exit(0);
}
}

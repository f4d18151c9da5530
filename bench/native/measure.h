// The clock, and the child's side of sandbox/protocol.ts. It mirrors bench/worker/.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <string>

constexpr int WINDOW = 1024;

// Makes the compiler believe that all memory is read and written here.
inline void escape(const void *pointer) { asm volatile("" : : "g"(pointer) : "memory"); }

static double now() {
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

static void nothing() {}

template <class SetUp, class Run, class TearDown>
double sample(double ms, int operations, SetUp setUp, Run run, TearDown tearDown) {
  double until = now() + ms * 1e6, timed = 0, clock = 1e9, end;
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

// This loop must cost the same in every binary. Left to the linker, the place of its code and data
// changes that cost by a third on some processors.
[[gnu::noinline, gnu::aligned(4096)]] static void referenceLoop() {
  alignas(4096) static struct {
    int *window[WINDOW];
    int cells[64];
  } data;
  auto &[window, cells] = data;
  for (int i = 0; i < 16 * WINDOW; i++) {
    cells[i & 63] = (cells[i & 63] + 1) & 1023;
    window[i & (WINDOW - 1)] = &cells[i & 63];
    escape(window);
  }
}

static std::string token;

static void reply(const std::string &value) {
  std::printf("%s{\"value\":%s}\n", token.c_str(), value.c_str());
  std::fflush(stdout);
}

// What follows `"name":` in a line of JSON.
static std::string field(const std::string &line, const std::string &name) {
  return line.substr(line.find('"' + name + "\":") + name.size() + 3);
}

// Takes samples until it is asked to finish. The caller then checks its work, and replies.
template <class SetUp, class Run, class TearDown>
void serveSamples(SetUp setUp, Run run, TearDown tearDown, int operations = WINDOW) {
  std::string line;
  std::getline(std::cin, line);
  token = field(line, "token").substr(1);
  token.resize(token.find('"'));
  auto time = [&](double ms) { return sample(ms, operations, setUp, run, tearDown); };
  while (std::getline(std::cin, line)) {
    std::string call = field(line, "call");
    if (call.rfind("\"finish\"", 0) == 0) return;
    if (call.rfind("\"prepare\"", 0) == 0) {
      time(std::stod(field(line, "warmUpMs")));
      reply("null");
      continue;
    }
    double ms = std::stod(field(line, "ms"));
    time(ms / 3);
    double ns = time(ms), reference = sample(0.05, 16 * WINDOW, nothing, referenceLoop, nothing);
    reply("{\"sample\":" + std::to_string(ns) + ",\"reference\":" + std::to_string(reference) + "}");
  }
  std::_Exit(0);
}

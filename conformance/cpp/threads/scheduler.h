// Runs the threads of a program one at a time, in an order that the caller can choose and repeat.
//
// The wrappers in wrappers.ts call step() before each atomic operation, lock, unlock and wait. In step(), the running
// thread picks the next thread and passes it the baton: the right to run. The baton is a raw futex and this file is
// built without ThreadSanitizer, so the sanitizer sees only the synchronisation that the class itself does.
#include <cstdint>
#include <cstring>
#include <linux/futex.h>
#include <sys/syscall.h>

extern "C" long __real_syscall(long, ...);

namespace ownbench_harness {

constexpr int THREADS = 3, FRAMES = 14, MOST_STEPS = 4000;
// A wait may time out, so when all threads are waiting, allow this many more steps before reporting a deadlock.
constexpr int MOST_WAITING_STEPS = 20000;

struct Step { int thread, function; void* frames[FRAMES]; };

struct Thread {
  int baton;
  bool done, hasStepped;
  // The step that it takes next.
  Step next;
  const void* address;
  int size;
  std::uint64_t place;
  // The signatures of the steps that it has taken.
  std::uint64_t taken[256];
  unsigned takenCount;
  char* stackTop;
};

// A schedule lists which thread was chosen at each point where more than one could run.
struct Schedule {
  int planned, depth, preemptions, bound;
  int choices[MOST_STEPS], options[MOST_STEPS];
  // Whether the limit on preemptions ruled out a choice, so that a higher limit would give more schedules.
  bool wasBounded;
  // For a replay: the thread of each step, as digits.
  const char* order;
};

// The steps taken so far. The supervisor process reads them if this process dies.
struct Trace {
  long count, waitingSteps;
  Step steps[MOST_STEPS];
  // For each thread, the index of the last wrapper that it entered. It may not have made the real call yet.
  int pending[THREADS + 1];
};

static Thread threads[THREADS + 1];  // The main thread is number 0.
static int threadCount;
static Schedule schedule;
static Trace* trace;
static thread_local int self;
static bool isScheduled = true;
// If set, each thread runs to its end before the next starts, and really blocks. A stress run collects the serial
// outcomes this way, because the class may wait in ways that we cannot intercept.
static bool neverSwitches;

static void beforeStep(const void* address);
[[noreturn]] static void failWith(const char* fault);

static void give(int thread) {
  __atomic_store_n(&threads[thread].baton, 1, __ATOMIC_RELEASE);
  __real_syscall(SYS_futex, &threads[thread].baton, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0);
}

static void waitForBaton() {
  int* baton = &threads[self].baton;
  while (!__atomic_exchange_n(baton, 0, __ATOMIC_ACQUIRE)) __real_syscall(SYS_futex, baton, FUTEX_WAIT_PRIVATE, 0, 0, 0, 0);
}

static std::uint64_t mix(std::uint64_t hash, std::uint64_t word) { return (hash ^ word) * 0x9e3779b97f4a7c15 + (hash >> 29); }

// A hash of the thread's next step: its call stack, the address that it accesses, and the current value there.
static std::uint64_t signature(const Thread& thread) {
  std::uint64_t hash = thread.place;
  for (int i = 0; i < thread.size; i++) hash = mix(hash, static_cast<const volatile unsigned char*>(thread.address)[i]);
  return hash;
}

// If a thread is about to repeat an earlier step with the same value in memory, assume that it is waiting for a lock or
// spinning. It becomes runnable again when that value changes.
static bool canGoOn(const Thread& thread) {
  if (thread.done) return false;
  std::uint64_t now = signature(thread);
  for (unsigned i = 0; i < thread.takenCount && i < 256; i++) {
    if (thread.taken[i] == now) return false;
  }
  return true;
}

// The thread to run next, or 0 when all are done.
static int pickThread() {
  const Thread& me = threads[self];
  bool staysFree = self && canGoOn(me);
  int ready[THREADS], count = 0;
  if (staysFree) ready[count++] = self;
  for (int each = 1; each <= threadCount; each++) {
    if (each != self && canGoOn(threads[each])) ready[count++] = each;
  }
  if (count == 0) {
    for (int turn = 0; turn < threadCount; turn++) {
      int each = (self + turn) % threadCount + 1;
      if (threads[each].done) continue;
      if (++trace->waitingSteps > MOST_WAITING_STEPS) failWith("deadlock");
      return each;
    }
    return 0;
  }
  trace->waitingSteps = 0;
  if (schedule.order && trace->count < long(std::strlen(schedule.order))) {
    int wanted = schedule.order[trace->count] - '0';
    if (wanted <= threadCount && !threads[wanted].done) return wanted;
  }
  // Do not preempt a thread before its first step: that is the same as not having started it.
  if (count == 1 || (staysFree && !me.hasStepped) || schedule.depth == MOST_STEPS) return ready[0];
  if (staysFree && schedule.preemptions >= schedule.bound) return schedule.wasBounded = true, self;
  int at = schedule.depth++;
  if (at >= schedule.planned || schedule.choices[at] >= count) schedule.choices[at] = 0;
  schedule.options[at] = count;
  schedule.preemptions += staysFree && schedule.choices[at] > 0;
  return ready[schedule.choices[at]];
}

// Moves on to the next schedule, depth first. Returns false if there is none.
static bool nextSchedule() {
  int at = schedule.depth - 1;
  while (at >= 0 && schedule.choices[at] + 1 >= schedule.options[at]) at--;
  schedule.planned = at + 1;
  if (at >= 0) schedule.choices[at]++;
  return at >= 0;
}

static void recordStep() {
  Thread& me = threads[self];
  me.taken[me.takenCount++ % 256] = signature(me);
  if (trace->count < MOST_STEPS) trace->steps[trace->count] = me.next;
  watched->progress = watched->progress + 1;
  if (++trace->count > 50 * MOST_WAITING_STEPS) failWith("livelock");
}

static void disturb();

// The point at which threads may switch. Returns false if the scheduler does not control the calling thread, which must
// then make the real, blocking call.
[[gnu::noinline]] static bool step(int function, const void* address, int size) {
  if (self == 0) return false;
  if (!isScheduled) return disturb(), false;
  if (neverSwitches) return false;
  Thread& me = threads[self];
  me.next = {self, function, {}};
  trace->pending[self] = function;
  me.address = address, me.size = size, me.place = std::uintptr_t(address);
  // Walk the stack by frame pointers. The class is built with them but a library may not be, so check each one.
  void** frame = static_cast<void**>(__builtin_frame_address(0));
  for (int depth = 0; depth < 100; depth++) {
    if (depth < FRAMES) me.next.frames[depth] = frame[1];
    me.place = mix(me.place, std::uintptr_t(frame[1]));
    void** outer = static_cast<void**>(frame[0]);
    if (outer <= frame || (char*)outer >= me.stackTop || std::uintptr_t(outer) % sizeof(void*)) break;
    frame = outer;
  }
  int next = pickThread();
  me.hasStepped = true;
  if (next != self) give(next), waitForBaton();
  recordStep();
  beforeStep(address);
  return true;
}
}

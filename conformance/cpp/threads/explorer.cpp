// Runs test programs under every schedule with up to a given number of preemptions, and checks each outcome.
// Usage: explorer PROGRAMS search PREEMPTIONS SCHEDULES
//        explorer PROGRAMS replay ORDER
//        explorer PROGRAMS stress ROUNDS
// It prints lines of JSON for run.ts: periodic progress reports, then the result.
#include "leaks.h"
#include "tables.h"
#include "scheduler.h"
#include <cerrno>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

extern "C" void __tsan_acquire(void*), __tsan_release(void*);

namespace ownbench_harness {
static void forgetFences();

// A call runs before the threads, on one of them, or after them.
enum { BEFORE = 0, AFTER = -1, MOST_CALLS = 96 };
struct Call { int thread, isJudged; Command command; int operands[2]; };

// The values observed in one run, in order: the result of each call on a thread, then for each later call a bitmask of
// the destroyed objects and the call's result, and last the final bitmask.
struct Outcome { int length, values[2 * MOST_CALLS]; };

struct Program {
  int stage, length, threadCount;
  Call calls[MOST_CALLS];
  // The outcomes of running the threads one after another, in each order. Every other schedule must match one of them.
  int serialCount;
  Outcome serial[6];
  bool isExhausted;
};

// Kept in shared memory, so that the supervisor process can report it even after a crash.
struct Status {
  long runs, schedules;
  int program, stage, bound, call, finishedStage, finishedBound;
  bool sawNoStep, hasThreads, hasCache, isDone;
  char fault[16];
  int value, rightCount, right[6];
};
static Status* status;
static Program* program;
static int results[MOST_CALLS], destroyed;

static void failWith(const char* fault) {
  std::strcpy(status->fault, fault);
  __real_syscall(SYS_exit_group, 1);
  __builtin_unreachable();
}

int openDescriptors() { return 0; }
void beforeAllocation() {}
void beforeConstruction() {}
void Tally::deletedBy(int) {}
static void onCreated(int) {}
static void onDestroyed(int id) {
  if (__atomic_fetch_or(&destroyed, 1 << id, __ATOMIC_RELAXED) & 1 << id) status->value = id, failWith("twice");
}

// The heap blocks of this run. We track them because ThreadSanitizer misses double frees, and atomic operations on
// freed memory.
struct Block { const volatile char *start, *end; bool isFree; };
static Block blocks[1000];
static int blockCount;

// aligned_alloc and similar functions skip the malloc hook, so ask the allocator whether it has reused the block.
static bool isFree(const Block& block) { return block.isFree && __sanitizer_get_allocated_size(block.start) == 0; }

static void onMalloc(const volatile void* start, std::size_t size) {
  if (!isScheduled) return;
  Block block = {static_cast<const volatile char*>(start), static_cast<const volatile char*>(start) + size, false};
  for (int i = 0; i < blockCount; i++) {
    if (blocks[i].start == block.start) return void(blocks[i] = block);
  }
  if (blockCount < 1000) blocks[blockCount++] = block;
}

static void onFree(const volatile void* start) {
  if (!isScheduled || !start) return;
  for (int i = 0; i < blockCount; i++) {
    if (blocks[i].start != start) continue;
    if (isFree(blocks[i])) failWith("double free");
    blocks[i].isFree = true;
  }
}

static void beforeStep(const void* address) {
  for (int i = 0; i < blockCount; i++) {
    if (address >= blocks[i].start && address < blocks[i].end && isFree(blocks[i])) failWith("freed");
  }
}

// In a stress run, yield at random before an atomic operation or a lock, so that the threads interleave in more ways.
static void disturb() {
  static thread_local unsigned random = self;
  random = random * 1664525 + 1013904223;
  if (random >> 30 == 0) __real_syscall(SYS_sched_yield);
}

// We release and acquire these addresses to tell ThreadSanitizer that the threads start after the BEFORE calls, and
// finish before the AFTER calls.
static char started, ended[THREADS + 1];
static int arrived, finished;

static void* work(void* number) {
  self = int(std::intptr_t(number));
  Thread& me = threads[self];
  addThreadRoots();
  me.stackTop = static_cast<char*>(__builtin_frame_address(0));
  for (;;) {
    waitForBaton();
    __tsan_acquire(&started);
    forgetFences();
    if (isScheduled) recordStep();
    else for (__atomic_add_fetch(&arrived, 1, __ATOMIC_RELAXED); __atomic_load_n(&arrived, __ATOMIC_RELAXED) < threadCount;) __real_syscall(SYS_sched_yield);
    for (int i = 0; i < program->length; i++) {
      if (program->calls[i].thread == self) results[i] = runOperation(program->calls[i].command);
    }
    __tsan_release(&ended[self]);
    me.done = true;
    if (isScheduled) status->sawNoStep |= !me.hasStepped, give(pickThread());
    else if (__atomic_add_fetch(&finished, 1, __ATOMIC_ACQ_REL) == threadCount) give(0);
  }
}

// Appends a value to the outcome, and fails unless the outcome so far is a prefix of some serial outcome.
static void observe(Outcome& outcome, int value, const char* fault, bool isSerial) {
  int at = outcome.length++;
  outcome.values[at] = value;
  if (isSerial) return;
  status->rightCount = 0;
  for (int i = 0; i < program->serialCount; i++) {
    const Outcome& serial = program->serial[i];
    if (std::memcmp(serial.values, outcome.values, sizeof(int) * at) != 0) continue;
    if (serial.values[at] == value) return;
    status->right[status->rightCount++] = serial.values[at];
  }
  status->value = value;
  failWith(fault);
}

// Runs the program once, and returns whether the heap grew.
static bool runOnce(bool isSerial) {
  watched->progress = ++status->runs;
  std::size_t bytesBefore = __sanitizer_get_current_allocated_bytes();
  blockCount = destroyed = arrived = finished = 0;
  trace->count = trace->waitingSteps = schedule.depth = schedule.preemptions = 0;
  threadCount = program->threadCount;
  for (int& function : trace->pending) function = -1;
  status->call = -1;
  for (int i = 0; i < program->length; i++) {
    if (program->calls[i].thread == BEFORE) runOperation(program->calls[i].command);
  }
  for (int each = 1; each <= threadCount; each++) {
    Thread& thread = threads[each];
    thread.done = thread.hasStepped = false;
    thread.takenCount = thread.size = thread.place = 0;
    thread.next = {each, -1, {}};
  }
  __tsan_release(&started);
  if (isScheduled) give(pickThread());
  else for (int each = 1; each <= threadCount; each++) give(each);
  waitForBaton();
  for (int each = 1; each <= threadCount; each++) __tsan_acquire(&ended[each]);

  Outcome outcome;
  outcome.length = 0;
  for (int& i = status->call = 0; i <= program->length; i++) {
    int thread = i < program->length ? program->calls[i].thread : AFTER;
    if (thread == AFTER) observe(outcome, destroyed, "destroyed", isSerial);
    if (thread == BEFORE || i == program->length) continue;
    observe(outcome, thread == AFTER ? runOperation(program->calls[i].command) : results[i] * program->calls[i].isJudged, "value", isSerial);
  }
  if (isSerial && program->serialCount < 6) program->serial[program->serialCount++] = outcome;
  return __sanitizer_get_current_allocated_bytes() > bytesBefore;
}

// Runs the schedule, and repeats it if the heap grew, to tell a leak from a cache. A leak grows on every run and leaves
// unreachable blocks, while a cache's blocks stay reachable.
static void runAndRepeat(bool isSerial) {
  static int cachesSeen;
  if (!runOnce(isSerial) || !isScheduled || cachesSeen > 3) return;
  schedule.planned = schedule.depth;
  for (int again = 0; again < 1000; again++) {
    if (again == 900) trackBlocks();
    if (!runOnce(false)) return;
  }
  addThreadRoots();
  if (lostBytes(100)) failWith("leak");
  status->hasCache = ++cachesSeen > 3;
}

// Tries the schedules with up to `bound` preemptions. Only those with exactly `bound` count against the budget, since
// earlier passes counted the rest. Returns false if the budget ran out.
static bool explore(int bound, long budget) {
  schedule.bound = bound, schedule.planned = 0, schedule.wasBounded = false;
  do {
    if (status->schedules >= budget) return false;
    runAndRepeat(bound == 0);
    status->schedules += schedule.preemptions == bound;
  } while (nextSchedule());
  program->isExhausted = !schedule.wasBounded;
  return true;
}

static Program* readPrograms(const char* path, int& count) {
  std::FILE* file = std::fopen(path, "r");
  auto next = [&] { int number = 0; return std::fscanf(file, "%d", &number) == 1 ? number : 0; };
  Program* programs = newTable<Program>(1 + (count = next()));
  for (Program* each = programs; each != programs + count; each++) {
    each->stage = next(), each->threadCount = next(), each->length = next();
    for (int i = 0; i < each->length; i++) each->calls[i] = {next(), next(), {next(), next(), 0, 0, 2}, {next(), next()}};
  }
  return programs;
}

static void search(Program* programs, int count, int mostPreemptions, long budget) {
  for (int& stage = status->stage; stage <= programs[count - 1].stage; stage++) {
    for (int& bound = status->bound = 0; bound <= mostPreemptions; bound++) {
      for (int& index = status->program = 0; index < count; index++) {
        program = programs + index;
        if (program->stage == stage && !program->isExhausted && !explore(bound, budget)) return;
      }
      status->finishedStage = stage, status->finishedBound = bound;
    }
  }
}

static void runPrograms(char** argv) {
  int count;
  Program* programs = readPrograms(argv[1], count);
  variables = newTable<Variable>(256), objects = newTable<Object>(256);
  bool stresses = !std::strcmp(argv[2], "stress");
  // Only one thread runs at a time, so pin them all to one core: a switch is faster if it need not wake another core.
  cpu_set_t cores;
  CPU_ZERO(&cores);
  CPU_SET(sched_getcpu(), &cores);
  if (!stresses) sched_setaffinity(0, sizeof cores, &cores);
  for (std::intptr_t each = 1; each <= THREADS; each++) {
    pthread_t thread;
    pthread_create(&thread, nullptr, work, reinterpret_cast<void*>(each));
    // Wait until the thread has started up, so that its start-up allocations are not counted as the program's.
    while (!__atomic_load_n(&threads[each].stackTop, __ATOMIC_RELAXED)) __real_syscall(SYS_sched_yield);
  }
  __sanitizer_install_malloc_and_free_hooks(onMalloc, onFree);
  if (!std::strcmp(argv[2], "search")) return search(programs, count, std::atoi(argv[3]), std::atol(argv[4]));
  for (int& index = status->program; index < count; index++) {
    program = programs + index;
    isScheduled = true, neverSwitches = stresses;
    explore(0, 1000000000);
    isScheduled = !stresses, neverSwitches = false;
    schedule.planned = 0, schedule.order = stresses ? nullptr : argv[3];
    for (int round = 0; round < (stresses ? std::atoi(argv[3]) : 1); round++) runAndRepeat(false);
  }
}

static void printStatus(const char* end) {
  std::printf(
    "\nownbench: {\"end\":\"%s\",\"fault\":\"%s\",\"schedules\":%ld,\"program\":%d,\"stage\":%d,\"bound\":%d,\"finished\":[%d,%d],"
    "\"wrongCall\":%d,\"sawNoStep\":%d,\"hasThreads\":%d,\"hasCache\":%d,\"value\":%d,\"right\":[",
    end, status->fault, status->schedules, status->program, status->stage, status->bound, status->finishedStage,
    status->finishedBound, status->call, status->sawNoStep, status->hasThreads, status->hasCache, status->value);
  for (int i = 0; i < status->rightCount; i++) std::printf("%s%d", i ? "," : "", status->right[i]);
  std::printf("],\"pending\":[%d,%d,%d],\"steps\":[", trace->pending[1], trace->pending[2], trace->pending[3]);
  // A deadlock ends in thousands of repeated waiting steps. Print only the first of them.
  long count = std::strcmp(end, "failed") ? 0 : trace->count - (trace->waitingSteps > 100 ? trace->waitingSteps - 1 : 0);
  for (long i = 0; i < count && i < MOST_STEPS; i++) {
    std::printf("%s[%d,%d", i ? "," : "", trace->steps[i].thread, trace->steps[i].function);
    for (void* frame : trace->steps[i].frames) {
      if (frame) std::printf(",%lu", offsetOf(frame));
    }
    std::printf("]");
  }
  std::printf("]}\n");
  std::fflush(stdout);
}

void beforeFirstStart() {
  status = newTable<Status>(1, MAP_SHARED), trace = newTable<Trace>(1, MAP_SHARED);
  status->finishedStage = -1;
}

void onTick() {
  static int ticks;
  if (++ticks % 20 == 0) printStatus("running");
}

bool afterEnd(int) {
  printStatus(watched->limit == GREW ? "grew" : watched->limit ? "stuck" : status->isDone ? "passed" : "failed");
  return false;
}
}

#include "wrappers.h"

int main(int, char** argv) {
  using namespace ownbench_harness;
  // The scheduler cannot run threads that the class has started by itself.
  status->hasThreads = threadCountOf(getpid()) > 2;
  if (!status->hasThreads || !std::strcmp(argv[2], "stress")) runPrograms(argv);
  status->isDone = true;
  __real_syscall(SYS_exit_group, 0);
}

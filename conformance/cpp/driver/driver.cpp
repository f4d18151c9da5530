// The fixed part of the driver: a process that runs operations on a class, as driver.ts asks over
// standard input and output. Each program gets a fresh process, so a crash or a leak reaches no other.
#include "leaks.h"
#include "losses.h"
#include "own_fork.h"
#include "pointers.h"
#include "resources.h"
#include "results.h"
#include "tables.h"
#include <exception>
#include <new>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// The assert.h of build/compiler.ts looks at this.
int ownbench_ignores_asserts;

namespace ownbench_harness {

// These numbers are those of driver.ts. A command from 0 upward is the row of an operation.
enum Request {
  END = -1, RETURN = -2, LISTEN = -3, REPEAT = -4, BYTES = -5, DESCRIPTORS = -6, OBJECTS = -7, TRACK = -8, LOST = -9, FACT = -10,
  PAGES = -11, ELEMENTS = -12, UNFREED_RESULTS = -13, OPEN_RESULTS = -14, FORGET_RESULTS = -15, LINKED = -16,
  IS_FREED = -17, REACHES = -18, TEXT = -19, KNOWN_LEAKS = -20, FOLLOW = -21, FIRST_LOSS = -22,
};
enum Reply { RESULT, THREW, CREATED, DESTROYED, DELETED, STATE, WAITING, DONE, LIMIT, TERMINATED, ENDED, CHECK_FAILED, RELEASED, MALLOCS, REALLOCS, FAILED, CALLED };
constexpr int CLOSE_FAILS = 1000, MALLOC_THROWS = 2000, MALLOC_FAILS = 3000, NO_ASSERTS = 4000;
constexpr int CALLBACK = 1 << 24, NEXT_PROGRAM = 0x7e5c7e5c;
struct BatchHeader { int words, patienceMs, megabytes; };

// Replies wait in shared memory, so that another process can send them if the program crashes.
struct Outbox { int isForking, count, words[4096]; };
static Outbox* outbox;
static int commandsFd, repliesFd;
static bool repeating;
static long pagesAtStart;
// Batches are stacked up in a table, since the size of the heap is being watched.
static int* nextBatch;

// Another thread may end the program at any point. It may then lose replies, but none is sent twice or in part.
static void flushReplies() {
  const int count = __atomic_exchange_n(&outbox->count, 0, __ATOMIC_SEQ_CST);
  const char* at = reinterpret_cast<char*>(outbox->words);
  for (long left = sizeof(int) * count, sent; left > 0; at += sent, left -= sent) {
    while ((sent = write(repliesFd, at, left)) < 0) if (errno != EINTR) _exit(0);
  }
}

static void reply(Reply kind, int value) {
  if (repeating && kind != THREW && kind != TERMINATED && kind != CHECK_FAILED) return;
  if (outbox->count == 4096) flushReplies();
  outbox->words[outbox->count] = kind, outbox->words[outbox->count + 1] = value;
  __atomic_add_fetch(&outbox->count, 2, __ATOMIC_SEQ_CST);
}

// On the abort, the sanitizer prints where the program is.
void stopAt(int check) { reply(CHECK_FAILED, check), std::abort(); }

static void noteProgress() { watched->progress = (watched->progress + 1) & 0xffffff; }

static bool* listening;
static int untilFailure;  // Counts allocations down to 0, or constructions up to 0.
static bool injecting, injected;

static void serve();

static void report(Reply event, int id) {
  noteProgress();
  reply(event, id);
  if (!listening[id] || repeating) return;
  listening[id] = false;
  reply(WAITING, id);
  serve();
}

void onCallback() { if (listening[CALLBACK]) report(CALLED, CALLBACK); }

static void reportReleases() {
  while (releases->sent < releases->count) reply(RELEASED, releases->offsets[releases->sent++ & 0xffff]);
}

// The texts that calls are given. Each stays as it is for the rest of the process, since a class may keep a pointer to it.
static const char** texts;
static char* nextText;
const char* textAt(int number) { return texts[number]; }

static void defineText(const Command& request) {
  const std::size_t bytes = sizeof(int) * (request.count - 1);
  texts[request.operand(0)] = static_cast<char*>(std::memcpy(nextText, reinterpret_cast<const int*>(&request + 1) + 1, bytes));
  nextText += bytes / 16 * 16 + 16;
}

static void onCreated(int id) { if (injecting) reply(CREATED, id); }
static void onDestroyed(int id) { report(DESTROYED, id); }

void Tally::deletedBy(int deleterState) {
  reported = true;
  reply(STATE, deleterState);
  report(DELETED, id);
}

void beforeAllocation() {
  if (untilFailure > 0 && --untilFailure == 0) injected = true, throw std::bad_alloc();
}

void beforeConstruction() {
  if (untilFailure < 0 && ++untilFailure == 0) injected = true, throw std::exception();
}

// Returns false if the call threw.
static bool run(const Command& command) {
  const int failAt = command.failAt;
  closeFails = failAt == CLOSE_FAILS, ownbench_ignores_asserts = failAt == NO_ASSERTS;
  untilFailure = failAt <= CLOSE_FAILS ? failAt : 0, failingMalloc = failAt > MALLOC_THROWS ? failAt % 1000 : 0;
  injecting = failAt != 0 && failAt < MALLOC_FAILS, recentCount = mallocs = reallocs = 0, failed = NOTHING_FAILED;
  noteProgress();
  bool returned = false;
  try {
    reply(RESULT, runOperation(command));
    returned = true;
  } catch (const std::exception& error) {
    if (!injected) std::fprintf(stderr, "\nownbench: threw %s\n", error.what());
  } catch (...) {
  }
  // A call that is repeated with a failure threw the first time, so no later one uses its variable.
  bool mayThrow = repeating && injecting;
  closeFails = false, untilFailure = failingMalloc = ownbench_ignores_asserts = 0;
  if (mallocs) reply(MALLOCS, mallocs);
  if (reallocs) reply(REALLOCS, reallocs);
  if (failed) reply(FAILED, failed);
  if (mayThrow && returned && command.out) endVariable(command.out);
  if (!returned && !mayThrow) reply(THREW, injected);
  injecting = injected = false;
  return returned || mayThrow;
}

static void readAll(void* into, std::size_t bytes) {
  for (char* at = static_cast<char*>(into); bytes > 0;) {
    ssize_t got = read(commandsFd, at, bytes);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) _exit(0);
    at += got, bytes -= got;
  }
}

static void answer(const Command& request) {
  if (request.row == END) _exit(0);
  if (request.row == LISTEN) listening[request.operand(0)] = true;
  if (request.row == BYTES) reply(RESULT, __sanitizer_get_current_allocated_bytes() & 0x7fffffff);
  if (request.row == DESCRIPTORS) reply(RESULT, openDescriptors());
  if (request.row == PAGES) reply(RESULT, mappedPages - pagesAtStart);
  if (request.row == ELEMENTS) reply(RESULT, liveElements());
  if (request.row == OBJECTS) reply(RESULT, objects[request.operand(0)].copies);
  if (request.row == TRACK) trackBlocks(), reply(RESULT, 0);
  if (request.row == UNFREED_RESULTS) reply(RESULT, unfreedResults());
  if (request.row == OPEN_RESULTS) reply(RESULT, openResults());
  if (request.row == FORGET_RESULTS) reply(RESULT, excusedCount = settled = 0);
  if (request.row == LINKED) reply(RESULT, areLinked(request.operand(0), request.operand(1)));
  if (request.row == IS_FREED) reply(RESULT, isFreed(request.operand(0)));
  if (request.row == REACHES) reply(RESULT, reaches(request.operand(0), request.operand(1)));
  if (request.row == TEXT) defineText(request);
  if (request.row == KNOWN_LEAKS) {
    for (knownLeakCount = 0; knownLeakCount < std::min(64, request.count); knownLeakCount++) knownLeaks[knownLeakCount] = request.operand(knownLeakCount);
  }
  const Range results = {Address(excused), Address(excused + excusedCount)};
  if (request.row == LOST || request.row == FOLLOW || request.row == FIRST_LOSS) watched->isBusy = false, addThreadRoots();
  if (request.row == LOST) reply(RESULT, std::min<std::size_t>(INT_MAX, lostBytes(request.operand(0), results)));
  if (request.row == FOLLOW) followBlocks(request, results);
  if (const Followed* it = request.row == FIRST_LOSS ? firstLoss(results) : nullptr) {
    reply(RESULT, it->lostIn), reply(RESULT, it->how), reply(RESULT, it->variable), reply(RESULT, it->offset);
  }
  if (request.row == FACT) reply(RESULT, description[request.operand(0)]);
}

// Runs batches of commands. Inside a destructor, it returns when it is told to.
static void serve() {
  for (;;) {
    watched->isBusy = false;
    flushReplies();
    BatchHeader header;
    readAll(&header, sizeof header);
    int* words = nextBatch;
    struct Taken { int* start; ~Taken() { nextBatch = start; } } taken = {words};
    nextBatch += header.words;
    readAll(words, sizeof(int) * header.words);
    watched->patienceMs = header.patienceMs, watched->megabytes = header.megabytes, watched->isBusy = true;
    const Command *command = reinterpret_cast<Command*>(words), *last = reinterpret_cast<Command*>(words + header.words);
    for (bool going = true; going && command != last; command = command->next()) {
      if (command->row == RETURN) return;
      if (command->row == REPEAT) {
        repeating = true;
        for (int round = 0; round < command->operand(0); round++) {
          settleResults();
          for (const Command* each = command->next(); going && each != last; each = each->next()) going = run(*each);
        }
        repeating = going = false;
      } else if (command->row < 0) answer(*command);
      else going = run(*command);
    }
    reportReleases(), reply(DONE, 0);
  }
}

static void runProgram() {
  static std::terminate_handler usual = std::set_terminate([] {
    if (injected) reply(TERMINATED, 0), _exit(0);
    usual();
  });
  isWatching = true, pagesAtStart = mappedPages;
  serve();
}

void beforeFirstStart() {
  commandsFd = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, OUR_DESCRIPTORS + 10);
  repliesFd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, OUR_DESCRIPTORS + 10);
  close(STDIN_FILENO), open("/dev/null", O_RDONLY);
  outbox = newTable<Outbox>(1, MAP_SHARED), nextBatch = newTable<int>(1 << 25);
  variables = newTable<Variable>(1 << 25), objects = newTable<Object>(1 << 25), listening = newTable<bool>(1 << 25);
  releases = newTable<Releases>(1, MAP_SHARED), texts = newTable<const char*>(1 << 25), nextText = newTable<char>(1 << 28);
}

// The program may have died in the middle of a batch, so all is skipped up to the word with which driver.ts answers.
// The process that calls this ends once nobody is there any more.
static void tellOfEnd(int status) {
  watched->isBusy = false;
  if (watched->limit) reply(LIMIT, watched->limit);
  reportReleases(), reply(ENDED, status);
  watched->limit = WITHIN_LIMITS;
  flushReplies();
  for (int word = 0; word != NEXT_PROGRAM;) readAll(&word, sizeof word);
}

// The process that forks the programs runs none of them. If it dies, we cannot tell what it had said, and give up.
bool afterEnd(int status) { return !outbox->isForking && (tellOfEnd(status), true); }

static void driverMain() {
  std::fflush(stdout), std::setvbuf(stdout, nullptr, _IONBF, 0);
  // The first dlsym frees a message of the C library's, so it must not come in the middle of a program.
  usualFclose();
  noteOpenDescriptors(), startWatchingResults();
  // A fork would lose the threads that static initializers have started. The supervisor then starts each program afresh.
  if (threadCountOf(getpid()) > 1) runProgram();
  outbox->isForking = true;
  for (int status; ; tellOfEnd(status)) {
    watched->isBusy = false;
    pid_t child = ownFork();
    if (child == 0) watched->pid = getpid(), prctl(PR_SET_PDEATHSIG, SIGKILL), runProgram();
    while (child < 0 || waitpid(child, &status, 0) < 0) if (errno != EINTR) return;
  }
}
}

int main() { ownbench_harness::driverMain(), _exit(1); }

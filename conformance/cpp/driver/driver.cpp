// The fixed part of the driver: a process that runs statements on a class, as driver.ts asks.
// It forks a fresh copy of itself for each program, so a crash or a leak reaches no other.
// Usage: driver            prints what the class offers, as JSON
//        driver FOLDER     makes the FIFOs "commands" and "replies" there
//        driver FOLDER -   serves them, and writes what the class prints to "log"
#include "tables.h"
#include <cerrno>
#include <cstdio>
#include <exception>
#include <new>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

extern "C" std::size_t __sanitizer_get_current_allocated_bytes();

namespace ownbench_harness {

// These numbers are those of driver.ts. A command from 0 upward is the row of a statement.
enum Request { END = -1, RETURN = -2, LISTEN = -3, REPEAT = -4, BYTES = -5, DESCRIPTORS = -6, OBJECTS = -7 };
enum Reply { RESULT, THREW, CREATED, DESTROYED, DELETED, STATE, WAITING, DONE, HUNG, GREW, TERMINATED, ENDED };
struct BatchHeader { int program, count, patience, megabytes; };

// Replies wait in memory that the parent shares, so that it can send them if the program crashes.
struct Outbox { int count, words[4096]; };
static Outbox* outbox;
static int commandsFd, repliesFd, program;
static bool repeating;

static void flushReplies() {
  if (write(repliesFd, outbox->words, sizeof(int) * outbox->count) < 0) _exit(0);
  outbox->count = 0;
}

static void reply(Reply kind, int value) {
  if (!outbox || (repeating && kind != THREW && kind != HUNG && kind != GREW)) return;
  outbox->words[outbox->count++] = kind;
  outbox->words[outbox->count++] = value;
  if (outbox->count == 4096) flushReplies();
}

static bool* listening;
static int untilFailure;  // Counts allocations down to 0, or constructions up to 0.
static bool injecting, injected;
// Until main begins, the limits are on the header's static initializers.
static volatile sig_atomic_t busy = true, progress, patience = 100, megabytes = 1024;

static void serve();

static void report(Reply event, int id) {
  progress = (progress + 1) & 0xffff;
  reply(event, id);
  if (!listening[id] || repeating) return;
  listening[id] = false;
  reply(WAITING, id);
  serve();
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

// Ours are moved above this, and a class gets the lowest that are free.
constexpr int OUR_DESCRIPTORS = 500;
static bool isProgram, openAtStart[OUR_DESCRIPTORS];

static bool isOpen(int descriptor) { return fcntl(descriptor, F_GETFD) != -1; }

int openDescriptors() {
  int count = 0;
  for (int each = 0; each < OUR_DESCRIPTORS; each++) count += !openAtStart[each] && isOpen(each);
  return count;
}

static void checkClose(int descriptor) {
  if (!watchesDescriptors || !isProgram || (descriptor < 0 && descriptor > -4096)) return;
  bool isAnothers = descriptor < 0 || (descriptor < OUR_DESCRIPTORS && openAtStart[descriptor]);
  if (!isAnothers && isOpen(descriptor)) return;
  std::fprintf(stderr, "\nownbench: fault it closed %s\nownbench: descriptor %#x\n",
    isAnothers ? "a descriptor that it had not opened" : "a descriptor a second time", descriptor);
  std::abort();
}

// Returns false if the statement threw.
static bool run(const Command& command) {
  untilFailure = command.failAt;
  injecting = command.failAt != 0;
  progress = (progress + 1) & 0xffff;
  bool returned = false;
  try {
    reply(RESULT, runStatement(command));
    returned = true;
  } catch (const std::exception& error) {
    if (!injected) std::fprintf(stderr, "\nownbench: threw %s\n", error.what());
  } catch (...) {
  }
  // What is repeated with a failure threw the first time, so the rest does not use its variable.
  bool mayThrow = repeating && injecting;
  untilFailure = 0;
  if (mayThrow && returned && command.out) endVariable(command.out);
  if (!returned && !mayThrow) reply(THREW, injected);
  injecting = injected = false;
  return returned || mayThrow;
}

static void readAll(void* into, std::size_t bytes) {
  for (char* at = static_cast<char*>(into); bytes > 0;) {
    ssize_t got = read(commandsFd, at, bytes);
    if (got <= 0) _exit(0);
    at += got, bytes -= got;
  }
}

// Runs batches of commands. Inside a destructor, it returns when it is told to.
static void serve() {
  for (;;) {
    busy = false;
    flushReplies();
    BatchHeader header;
    readAll(&header, sizeof header);
    struct Batch { Command* commands; ~Batch() { std::free(commands); } };
    Batch batch = {static_cast<Command*>(std::malloc(sizeof(Command) * header.count))};
    readAll(batch.commands, sizeof(Command) * header.count);
    // A batch for a program that has crashed meanwhile.
    if (header.program != program) continue;
    patience = header.patience, megabytes = header.megabytes;
    busy = true;
    const Command *first = batch.commands, *last = first + header.count;
    bool going = true;
    for (const Command* command = first; going && command != last; command++) {
      if (command->row == END) _exit(0);
      if (command->row == RETURN) return;
      if (command->row == LISTEN) listening[command->operands[0]] = true;
      if (command->row == BYTES) reply(RESULT, __sanitizer_get_current_allocated_bytes() & 0x7fffffff);
      if (command->row == DESCRIPTORS) reply(RESULT, openDescriptors());
      if (command->row == OBJECTS) reply(RESULT, objects[command->operands[0]].copies);
      if (command->row == REPEAT) {
        repeating = true;
        for (int round = 0; round < command->operands[0]; round++) {
          for (const Command* each = command + 1; going && each != last; each++) going = run(*each);
        }
        repeating = going = false;
      }
      if (command->row >= 0) going = run(*command);
    }
    reply(DONE, 0);
  }
}

// Counts the ticks of a timer, and not time, so that a busy or paused machine is not taken for a hang.
static void onTick(int) {
  static int seen, ticks;
  ticks = busy && seen == progress ? ticks + 1 : 0;
  seen = progress;
  char text[64] = {};
  int errorBefore = errno, file = open("/proc/self/statm", O_RDONLY);
  if (file >= 0 && read(file, text, sizeof text - 1) >= 0) syscall(SYS_close, file);
  errno = errorBefore;
  char* resident;
  std::strtol(text, &resident, 10);
  bool grew = std::strtol(resident, nullptr, 10) * (getpagesize() / 1024) / 1024 > megabytes;
  if (!busy || (ticks < patience && !grew)) return;
  busy = false;
  reply(grew ? GREW : HUNG, 0);
  static const char cause[] = "\nownbench: fault a static initializer ran out of time or memory\n";
  if (!outbox && write(2, cause, sizeof cause - 1) < 0) _exit(1);
  std::abort();
}

static void tickEvery(int microseconds) {
  struct sigaction action = {};
  action.sa_handler = onTick;
  action.sa_flags = SA_RESTART;
  sigaction(SIGALRM, &action, nullptr);
  itimerval every = {{0, microseconds}, {0, microseconds}};
  setitimer(ITIMER_REAL, &every, nullptr);
}

[[gnu::constructor(101)]] static void beforeStaticInitializers() { tickEvery(50000); }

static std::terminate_handler usualTerminate;

static void runProgram() {
  isProgram = true;
  tickEvery(50000);
  usualTerminate = std::set_terminate([] {
    if (injected) reply(TERMINATED, 0), _exit(0);
    usualTerminate();
  });
  serve();
}

static int openAbove(const char* name, int flags) {
  int low = open(name, flags), high = fcntl(low, F_DUPFD, OUR_DESCRIPTORS);
  return high < 0 ? low : (close(low), high);
}

static int driverMain(int argc, char** argv) {
  tickEvery(0);
  if (argc == 1) return std::printf("\nownbench: [%s]\n", description()), std::fflush(stdout);
  if (chdir(argv[1]) != 0) return 1;
  if (argc == 2) return mkfifo("commands", 0600) || mkfifo("replies", 0600);
  commandsFd = openAbove("commands", O_RDONLY);
  repliesFd = openAbove("replies", O_WRONLY);
  std::fflush(stdout);
  int log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0600);
  dup2(log, 1), dup2(log, 2);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  for (int each = 0; each < OUR_DESCRIPTORS; each++) openAtStart[each] = isOpen(each);
  outbox = newTable<Outbox>(1, MAP_SHARED);
  variables = newTable<Variable>(1 << 25), objects = newTable<Object>(1 << 25), listening = newTable<bool>(1 << 25);
  // This ends when a write finds that nobody reads the replies any more.
  for (;; program++) {
    int status = 0;
    pid_t child = fork();
    if (child == 0) runProgram();
    if (child < 0 || waitpid(child, &status, 0) < 0) return 1;
    reply(ENDED, status);
    flushReplies();
  }
}

}

extern "C" [[gnu::weak]] int close(int descriptor) {
  ownbench_harness::checkClose(descriptor);
  return syscall(SYS_close, descriptor);
}

int main(int argc, char** argv) { _exit(ownbench_harness::driverMain(argc, argv)); }

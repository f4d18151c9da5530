// The fixed part of the driver: a process that runs statements on a pointer, as driver.ts asks.
// It forks a fresh copy of itself for each program, so a crash or a leak reaches no other.
// Usage: driver            prints what the pointer offers, as JSON
//        driver FOLDER     makes the FIFOs "commands" and "replies" there
//        driver FOLDER -   serves them, and writes what the pointer prints to "log"
#include "adapter.h"
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <functional>
#include <list>
#include <memory>
#include <vector>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

extern "C" std::size_t __sanitizer_get_current_allocated_bytes();

namespace ownbench_harness {

// These numbers are those of driver.ts. A command from 0 upward is a row of statements.ts.
enum Request { END = -1, RETURN = -2, LISTEN = -3, BYTES = -4, REPEAT = -5 };
enum Reply { RESULT, THREW, CREATED, DESTROYED, DELETED, WAITING, DONE, HUNG, TERMINATED, ENDED };
struct Command { int row, out, inside, failAt, operands[2]; };
struct BatchHeader { int program, count, patience; };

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
  if (repeating && kind != THREW && kind != HUNG) return;
  outbox->words[outbox->count++] = kind;
  outbox->words[outbox->count++] = value;
  if (outbox->count == 4096) flushReplies();
}

// A table by number, in memory that AddressSanitizer does not count as allocated.
template <class T> T* newTable() {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  return static_cast<T*>(mmap(nullptr, sizeof(T) << 25, PROT_READ | PROT_WRITE, flags, -1, 0));
}

struct Node;
// Each variable has a heap block of its own or lives in a node, so any use after its end is caught.
struct Variable { void* place; Node* holder; void (*destroy)(void*); };
static Variable* variables;
static Node** nodes;
static bool* listening;

static int allocationsLeft;  // The allocation that takes this from 1 to 0 throws.
static bool injecting, allocationFailed;
static volatile sig_atomic_t busy, progress, patience;

static void serve();

static void report(Reply event, int id) {
  progress = (progress + 1) & 0xffff;
  reply(event, id);
  if (!listening[id] || repeating) return;
  listening[id] = false;
  reply(WAITING, id);
  serve();
}

static void endVariable(int number);

struct Node : BaseOf<Node> {
  int id;
  int member = 0;  // The number of the variable that lives in this node, if any.
  bool reported = false;
  alignas(16) char room[48];

  explicit Node(int id) : id(id) {
    nodes[id] = this;
    if (injecting) reply(CREATED, id);
  }
  virtual ~Node() {
    if (!reported) report(DESTROYED, id);
    if (member && variables[member].holder == this) endVariable(member);
  }
};

// With this in front, the Node in a Derived has another address than the whole.
struct Padding { virtual ~Padding() {} long words[3] = {}; };
struct Derived : Padding, Node { explicit Derived(int id) : Node(id) {} };
struct Unrelated {};

struct Deleter {
  void operator()(Node* node) const {
    if (!node) return;
    node->reported = true;
    report(DELETED, node->id);
    delete node;
  }
};

static void endVariable(int number) {
  Variable ended = variables[number];
  variables[number] = Variable();
  bool inRoom = ended.holder && ended.place == ended.holder->room;
  if (ended.holder) ended.holder->member = 0;
  ended.destroy(ended.place);
  if (!inRoom) std::free(ended.place);
}

// The storage of a variable that is being constructed. It is given back if the constructor throws.
template <class T> struct NewVariable {
  const Command& command;
  Node* holder = command.inside ? nodes[command.inside] : nullptr;
  bool inRoom = holder && sizeof(T) <= sizeof holder->room && alignof(T) <= 16;
  void* place = inRoom ? holder->room : aligned_alloc(alignof(T), sizeof(T));

  explicit NewVariable(const Command& command) : command(command) {}
  ~NewVariable() { if (!inRoom) std::free(place); }
  void keep() {
    variables[command.out] = {place, holder, [](void* value) { static_cast<T*>(value)->~T(); }};
    if (holder) holder->member = command.out;
    place = nullptr;
  }
};

static const Command* current;
template <class T> T& variable(int number) { return *static_cast<T*>(variables[number].place); }
template <class T> void drop(T&) { endVariable(current->operands[0]); }

// The generated part defines these.
static int runStatement(const Command& command);
static void describe();

// Returns false if the statement threw.
static bool run(const Command& command) {
  current = &command;
  allocationsLeft = command.failAt;
  injecting = command.failAt > 0;
  progress = (progress + 1) & 0xffff;
  bool returned = false;
  try {
    reply(RESULT, runStatement(command));
    returned = true;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "\nownbench: threw %s\n", error.what());
  } catch (...) {
  }
  if (!returned) reply(THREW, allocationFailed);
  allocationsLeft = 0;
  injecting = allocationFailed = false;
  return returned;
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
    std::unique_ptr<Command, void (*)(void*)> batch(static_cast<Command*>(std::malloc(sizeof(Command) * header.count)), std::free);
    readAll(batch.get(), sizeof(Command) * header.count);
    // A batch for a program that has crashed meanwhile.
    if (header.program != program) continue;
    patience = header.patience;
    busy = true;
    const Command *first = batch.get(), *last = first + header.count;
    bool going = true;
    for (const Command* command = first; going && command != last; command++) {
      if (command->row == END) _exit(0);
      if (command->row == RETURN) return;
      if (command->row == LISTEN) listening[command->operands[0]] = true;
      if (command->row == BYTES) reply(RESULT, __sanitizer_get_current_allocated_bytes() & 0x7fffffff);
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
  if (ticks < patience || !busy) return;
  busy = false;
  reply(HUNG, 0);
  std::abort();
}

static std::terminate_handler usualTerminate;

static void runProgram() {
  struct sigaction action = {};
  action.sa_handler = onTick;
  action.sa_flags = SA_RESTART;
  sigaction(SIGALRM, &action, nullptr);
  itimerval every = {{0, 50000}, {0, 50000}};
  setitimer(ITIMER_REAL, &every, nullptr);
  usualTerminate = std::set_terminate([] {
    if (allocationFailed) reply(TERMINATED, 0), _exit(0);
    usualTerminate();
  });
  serve();
}

static int driverMain(int argc, char** argv) {
  if (argc == 1) return describe(), 0;
  if (chdir(argv[1]) != 0) return 1;
  if (argc == 2) return mkfifo("commands", 0600) || mkfifo("replies", 0600);
  commandsFd = open("commands", O_RDONLY);
  repliesFd = open("replies", O_WRONLY);
  std::fflush(stdout);
  int log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0600);
  dup2(log, 1), dup2(log, 2);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  outbox = static_cast<Outbox*>(mmap(nullptr, sizeof(Outbox), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  variables = newTable<Variable>(), nodes = newTable<Node*>(), listening = newTable<bool>();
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

static bool isToFail() {
  if (allocationsLeft == 0 || --allocationsLeft > 0) return false;
  return allocationFailed = true;
}
}

// The nothrow forms are still AddressSanitizer's, so it goes on matching each new with its delete.
#ifndef OWNBENCH_KEEP_NEW
void* operator new(std::size_t size) {
  if (ownbench_harness::isToFail()) throw std::bad_alloc();
  return ::operator new(size, std::nothrow);
}
void* operator new[](std::size_t size) {
  if (ownbench_harness::isToFail()) throw std::bad_alloc();
  return ::operator new[](size, std::nothrow);
}
#endif

int main(int argc, char** argv) { return ownbench_harness::driverMain(argc, argv); }

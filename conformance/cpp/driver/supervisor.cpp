// Limits a program's time, memory and output from outside, so that no timer or signal of ours
// disturbs the user's code. Every program that we check a class with is linked with this file.
//
// Before any static initializer has run, the process forks. The child goes on to be the program, and
// the parent watches it. All that the child prints goes to standard error, which is the log.
// OWNBENCH_PATIENCE says how many milliseconds the child may spend with no progress.
#include "supervisor.h"
#include "own_fork.h"
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ownbench_harness {

Watched* watched;
constexpr int TICK_MS = 25, MOST_LOG_BYTES = 1 << 20;

struct Usage { long cpuMs, megabytes; int threads; bool isWaiting; };

// Reads /proc/PID/task/*/stat. A process is waiting if none of its threads wants a processor.
static Usage usageOf(int pid) {
  Usage usage = {0, 0, 0, true};
  char path[300], text[1024];
  std::snprintf(path, sizeof path, "/proc/%d/task", pid);
  DIR* tasks = opendir(path);
  while (dirent* task = tasks ? readdir(tasks) : nullptr) {
    std::snprintf(path, sizeof path, "%s/stat", task->d_name);
    int file = task->d_name[0] == '.' ? -1 : openat(dirfd(tasks), path, O_RDONLY);
    if (file < 0) continue;
    long length = read(file, text, sizeof text - 1), pages;
    syscall(SYS_close, file);
    text[length > 0 ? length : 0] = 0;
    char state, *fields = std::strrchr(text, ')');
    if (!fields || std::sscanf(fields, ") %c %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %ld", &state, &pages) != 2) continue;
    usage.threads++, usage.isWaiting &= state == 'S' || state == 'T' || state == 'Z', usage.megabytes = pages * (getpagesize() / 1024) / 1024;
  }
  if (tasks) closedir(tasks);
  clockid_t clock;
  timespec used;
  if (clock_getcpuclockid(pid, &clock) == 0 && clock_gettime(clock, &used) == 0) usage.cpuMs = used.tv_sec * 1000 + used.tv_nsec / 1000000;
  return usage;
}

int threadCountOf(int pid) { return usageOf(pid).threads; }

// /proc/PID/syscall starts with the number of the call that the process is in.
static bool waitsForFileLock(int pid) {
  char path[64], text[16] = "";
  std::snprintf(path, sizeof path, "/proc/%d/syscall", pid);
  const int file = open(path, O_RDONLY);
  const int call = read(file, text, sizeof text - 1) > 0 ? std::atoi(text) : -1;
  return syscall(SYS_close, file), call == SYS_flock || call == SYS_fcntl;
}

// Counts processor time and the program's own waiting, so a busy or paused machine is not taken for a hang.
static void judge() {
  static int seenPid, seenProgress, ticksSinceAbort;
  static long cpuMsAtProgress, waitedMs;
  // A driver that waits for its next call needs no watching, and reading /proc takes time.
  if (!watched->isBusy && !watched->limit) return void(seenPid = 0);
  int pid = watched->pid;
  Usage usage = usageOf(pid);
  if (pid != seenPid || watched->progress != seenProgress || !watched->isBusy) cpuMsAtProgress = usage.cpuMs, waitedMs = 0;
  else if (usage.isWaiting) waitedMs += TICK_MS;
  seenPid = pid, seenProgress = watched->progress;
  if (watched->limit) {
    if (++ticksSinceAbort > 40) kill(pid, SIGKILL);
    return;
  }
  bool grew = usage.megabytes > watched->megabytes;
  if (!watched->isBusy || (!grew && usage.cpuMs - cpuMsAtProgress + waitedMs < watched->patienceMs)) return;
  // On this signal the sanitizer prints where the program is.
  watched->limit = grew ? GREW : waitsForFileLock(pid) ? WAITS_FOR_FILE_LOCK : HUNG, ticksSinceAbort = 0;
  syscall(SYS_tgkill, pid, pid, SIGABRT);
}

static const char* setting(char** environment, const char* name) {
  for (; *environment; environment++) {
    if (std::strncmp(*environment, name, std::strlen(name)) == 0) return *environment + std::strlen(name);
  }
  return "";
}

static void supervise(int, char**, char** environment) {
  const int log = STDERR_FILENO;
  int status;
  watched = newTable<Watched>(1, MAP_SHARED);
  if (beforeFirstStart) beforeFirstStart();
  sigset_t ending, usual;
  sigemptyset(&ending), sigaddset(&ending, SIGCHLD), sigprocmask(SIG_BLOCK, &ending, &usual);
  do {
    watched->isBusy = true, watched->limit = WITHIN_LIMITS, watched->megabytes = 2048;
    watched->patienceMs = std::atoi(setting(environment, "OWNBENCH_PATIENCE="));
    pid_t child = ownFork();
    if (child < 0) _exit(1);
    if (child == 0) {
      watched->pid = getpid();
      prctl(PR_SET_PDEATHSIG, SIGKILL), sigprocmask(SIG_SETMASK, &usual, nullptr);
      return void(dup2(log, STDOUT_FILENO));
    }
    for (timespec tick = {0, TICK_MS * 1000000}; waitpid(child, &status, WNOHANG) == 0;) {
      if (sigtimedwait(&ending, nullptr, &tick) > 0) continue;
      judge();
      struct stat file;
      if (fstat(log, &file) == 0 && file.st_size > MOST_LOG_BYTES && !watched->limit) (void)!ftruncate(log, 0);
      if (onTick) onTick();
    }
  } while (afterEnd && afterEnd(status));
  _exit(status != 0);
}

[[gnu::section(".preinit_array"), gnu::used]] static auto startSupervising = supervise;
}

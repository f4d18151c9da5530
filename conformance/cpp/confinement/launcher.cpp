// Starts a program that has the user's code in it, and keeps that code from doing harm.
//
// The kernel enforces the limits, which are in place before the program is loaded. Landlock (landlock.h) allows writes
// only in given folders. A seccomp filter (filter.h) lets harmless system calls through, and pauses any other until
// this process allows or refuses it (monitor.h). That lets us record what was refused and what was read (record.h), and
// copy a file just before it is written (scratch_copy.h).
//
// Usage: launcher FOLDER RECORD [OPTION ...] -- PROGRAM [ARGUMENT ...]
//   --allow-write[=PATH], --allow-net, --allow-run   as the user gave them
//   --deadline=MS   ends the program after this long
//   --timed         lets Landlock alone check the calls that it can, because asking the monitor is slow
// Unless the program is timed, its standard error is added to FOLDER/log.
#include "filter.h"
#include "landlock.h"
#include "monitor.h"
#include <ctime>
#include <poll.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

namespace {

constexpr int PARENT_GONE = SIGUSR1;

struct Options {
  Grants grants;
  bool isTimed = false;
  long deadlineMs = 0;
  char** command = nullptr;
};

Options optionsFrom(char** words) {
  Options options;
  for (; std::strcmp(*words, "--") != 0; words++) {
    const std::string word = *words, value = word.substr(word.find('=') + 1);
    char real[PATH_MAX];
    if (word == "--allow-write") options.grants.write = true;
    if (word == "--allow-net") options.grants.net = true;
    if (word == "--allow-run") options.grants.run = true;
    if (word == "--timed") options.isTimed = true;
    if (startsWith(word, "--deadline=")) options.deadlineMs = std::atol(value.c_str());
    // Landlock can grant only a path that exists.
    if (startsWith(word, "--allow-write=") && realpath(value.c_str(), real)) options.grants.paths.push_back(real);
  }
  options.command = words + 1;
  return options;
}

[[noreturn]] void giveUp(const std::string& what) {
  record("unconfined", what + ": " + std::strerror(errno));
  _exit(1);
}

long nowMs() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

// Closes inherited descriptors. One may be open for writing, and Landlock checks a file only when it is opened.
void closeInherited() {
  for (const std::string& name : namesIn("/proc/self/fd")) {
    if (std::atoi(name.c_str()) > 2) close(std::atoi(name.c_str()));
  }
}

// Changes directory into the scratch copy, and redirects HOME and TMPDIR, because programs often write there.
void enter(ScratchCopy& copy, const std::string& folder) {
  const char* home = std::getenv("HOME");
  char real[PATH_MAX];
  if (home && realpath(home, real)) setenv("HOME", copy.open(real).c_str(), 1);
  const std::string cwd = copy.open(targetOf("/proc/self/cwd")), temporary = folder + "/tmp";
  mkdir(temporary.c_str(), 0700);
  setenv("TMPDIR", temporary.c_str(), 1), setenv("PWD", cwd.c_str(), 1);
  if (chdir(cwd.c_str()) != 0) giveUp("the scratch copy " + cwd);
}

// Confines the calling process. Returns the seccomp listener, or -1 if the user has allowed everything.
int confine(const Options& options, const std::vector<std::string>& writable) {
  const Grants& grants = options.grants;
  if (grants.write && grants.net && grants.run) return -1;
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0) giveUp("no_new_privs");
  if (!grants.write) {
    const rlimit size = {MOST_FILE_BYTES, MOST_FILE_BYTES};
    setrlimit(RLIMIT_FSIZE, &size);
    if (!writeOnlyIn(writable)) giveUp("Landlock");
  }
  const int listener = installFilter(grants, options.isTimed);
  if (listener < 0) giveUp("seccomp");
  return listener;
}

// Starts the program in a confined child. CLONE_FILES shares the descriptor table until the child calls exec, so the
// parent can use the seccomp listener that the child creates.
pid_t start(const Options& options, const std::vector<std::string>& writable, const sigset_t& mask, int& listener) {
  int ready[2];
  if (pipe2(ready, O_CLOEXEC) != 0) giveUp("pipe");
  const pid_t child = syscall(SYS_clone, CLONE_FILES | SIGCHLD, 0, 0, 0, 0);
  if (child < 0) giveUp("clone");
  if (child > 0) {
    for (pollfd answer = {ready[0], POLLIN, 0}; poll(&answer, 1, 100) <= 0;) {
      if (waitpid(child, nullptr, WNOHANG) != 0) _exit(1);
    }
    return read(ready[0], &listener, sizeof listener) > 0 ? child : -1;
  }
  const rlimit noCore = {0, 0};
  setrlimit(RLIMIT_CORE, &noCore), setpgid(0, 0), prctl(PR_SET_PDEATHSIG, SIGKILL);
  listener = confine(options, writable);
  sigprocmask(SIG_SETMASK, &mask, nullptr);
  if (write(ready[1], &listener, sizeof listener) > 0) execv(options.command[0], options.command);
  giveUp("exec");
}

// Kills the program's process group, then exits with the program's status.
[[noreturn]] void endWith(pid_t child) {
  int status = 0;
  kill(-child, SIGKILL), waitpid(child, &status, 0);
  _exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
}
}

int main(int count, char** words) {
  // To test whether this kernel can confine a program, mod.ts has the launcher run itself with no arguments.
  if (count == 1) return 0;
  sigset_t ending, usual;
  sigemptyset(&ending);
  for (int each : {SIGCHLD, SIGINT, SIGTERM, SIGHUP, PARENT_GONE}) sigaddset(&ending, each);
  signal(SIGCHLD, SIG_DFL), sigprocmask(SIG_BLOCK, &ending, &usual), prctl(PR_SET_PDEATHSIG, PARENT_GONE);
  closeInherited();
  recordFd = open(words[2], O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);

  const std::string folder = words[1];
  const Options options = optionsFrom(words + 3);
  if (!options.isTimed) dup2(open((folder + "/log").c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), 2);
  std::vector<std::string> writable = options.grants.paths;
  writable.push_back(folder);
  ScratchCopy copy(folder + "/copy", options.grants.paths);
  if (!options.grants.write) enter(copy, folder);

  int listener = -1;
  const pid_t child = start(options, writable, usual, listener);
  Monitor monitor(listener, child, options.command[0], folder, writable, copy, options.isTimed);
  pollfd events[] = {{signalfd(-1, &ending, SFD_CLOEXEC), POLLIN, 0}, {listener, POLLIN, 0}};
  for (const long until = nowMs() + options.deadlineMs;;) {
    const long left = until - nowMs();
    if (options.deadlineMs && left <= 0) record("deadline", ""), endWith(child);
    if (poll(events, 2, options.deadlineMs ? int(std::min<long>(left, INT_MAX)) : -1) <= 0) continue;
    if (events[1].revents & POLLIN) monitor.answerNext();
    else if (events[1].revents) events[1].fd = -1;
    signalfd_siginfo received;
    if (!events[0].revents || read(events[0].fd, &received, sizeof received) < 0) continue;
    if (received.ssi_signo == PARENT_GONE) endWith(child);
    if (received.ssi_signo != SIGCHLD) record("killed", ""), endWith(child);
    if (received.ssi_code == CLD_STOPPED) kill(child, SIGCONT);
    siginfo_t ended = {};
    if (waitid(P_PID, child, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid) endWith(child);
  }
}

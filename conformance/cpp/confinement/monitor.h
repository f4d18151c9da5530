// Allows or refuses each system call that the seccomp filter has paused, and records the refusals.
//
// A call that would fail anyway, such as removing a missing file, does not count as refused: the program gets the same
// error as it would unconfined. Landlock still checks each write that we allow.
#pragma once
#include "filter.h"
#include "record.h"
#include "scratch_copy.h"
#include <arpa/inet.h>
#include <csignal>
#include <cstdlib>
#include <sys/resource.h>
#include <sys/uio.h>
#include <sys/un.h>

namespace {

// The reply to a paused call: continue it, fail it with `error`, or return a duplicate of our `descriptor`.
struct Answer {
  int error = 0, descriptor = -1;
};
const Answer GO_ON;

// A number from /proc/PID/status, or 0 if there is no such process.
int statusOf(int pid, const std::string& field) {
  char text[1024] = {};
  const int file = open(("/proc/" + std::to_string(pid) + "/status").c_str(), O_RDONLY);
  const char* found = read(file, text, sizeof text - 1) > 0 ? std::strstr(text, ('\n' + field + ':').c_str()) : nullptr;
  return close(file), found ? std::atoi(found + field.size() + 2) : 0;
}

class Monitor {
  const int listener;
  const pid_t first;
  const std::string program, folder;
  const std::vector<std::string> writable;
  ScratchCopy& copy;
  const bool isTimed;
  seccomp_notif request;
  std::set<int> mayFork;
  long answered = 0, refused = 0;

  Answer refuse(const std::string& kind, const std::string& subject = "", const std::string& grant = "") {
    // Record only the first 100 refusals, because a class that generates file names could cause millions.
    if (refused++ < 100) record(kind, subject, grant);
    return {kind == "write" ? EACCES : EPERM};
  }

  Answer refuseCall() { return refuse("call", std::to_string(request.data.nr)); }

  unsigned long argument(int index) const { return request.data.args[index]; }
  std::string inProc(const std::string& name) const { return "/proc/" + std::to_string(request.pid) + '/' + name; }

  // Reads up to `size` bytes of the program's memory, and says how many there were.
  long peek(unsigned long address, void* into, std::size_t size) const {
    const std::size_t inPage = std::min<std::size_t>(size, 4096 - address % 4096);
    iovec ours = {into, size}, theirs[] = {{(void*)address, inPage}, {(void*)(address + inPage), size - inPage}};
    return process_vm_readv(request.pid, &ours, 1, theirs, 2, 0);
  }

  // The call's path argument as an absolute path, or "" if the argument is empty or cannot be read.
  std::string pathOf(const PathUse& use) const {
    char text[PATH_MAX + 1] = {};
    if (use.path != NONE && argument(use.path) && peek(argument(use.path), text, PATH_MAX) < 0) return "";
    if (text[0] == '/') return text;
    const int descriptor = use.descriptor == NONE ? AT_FDCWD : int(argument(use.descriptor));
    if (descriptor != AT_FDCWD) return inProc("fd/" + std::to_string(descriptor)) + (*text ? "/" : "") + text;
    return *text ? targetOf(inProc("cwd")) + '/' + text : "";
  }

  // Records a path that the program read, because a cached verdict is stale once that path changes. A listed folder
  // gets a trailing slash.
  void noteRead(const std::string& given, bool isListed) {
    const std::string path = copy.original(given);
    if (!isInAny(path, {folder, "/proc", "/sys", "/dev"})) record("read", path + (isListed ? "/" : ""));
  }

  Answer judgeWrite(const std::string& path, const std::string& needed) {
    // If the user has no write permission there either, let the call through, so that it fails with the usual error.
    if (isInAny(needed, writable) || faccessat(AT_FDCWD, needed.c_str(), W_OK, AT_EACCESS) != 0) return GO_ON;
    return refuse("write", path, needed);
  }

  Answer judgeOpen(const std::string& given, int flags) {
    const bool writes = flags & (O_ACCMODE | O_TRUNC), follows = !(flags & O_NOFOLLOW) && (~flags & (O_CREAT | O_EXCL));
    const Resolved at = copy.resolve(given, request.pid, follows, writes || !follows);
    if (flags & UNNAMED) {
      // tmpfile() opens an unnamed file (O_TMPFILE). Its location does not matter, so create it in our folder.
      if (!at.exists || isInAny(at.path, writable)) return GO_ON;
      const int descriptor = open(folder.c_str(), flags, 0600);
      return descriptor < 0 ? judgeWrite(at.path, at.path) : Answer{0, descriptor};
    }
    if (at.exists || !(flags & O_EXCL)) noteRead(given, flags & O_DIRECTORY);
    if (flags & O_DIRECTORY) copy.copyEntries(at.path);
    if (at.isLost || at.isNameless) return GO_ON;
    if (!at.exists) return flags & O_CREAT ? judgeWrite(at.path, parentOf(at.path)) : GO_ON;
    if (!writes || (flags & O_CREAT && flags & O_EXCL) || isInAny(at.path, SINKS)) return GO_ON;
    // pthread_setname_np writes to this file to name another thread. The name does not matter, so hand it /dev/null.
    if (isIn(at.path, "/proc") && at.path == parentOf(at.path) + "/comm") return {0, open("/dev/null", O_RDWR)};
    struct stat about;
    return lstat(at.path.c_str(), &about) == 0 && (S_ISDIR(about.st_mode) || S_ISLNK(about.st_mode)) ? GO_ON : judgeWrite(at.path, at.path);
  }

  Answer judgePaths() {
    std::vector<std::pair<Effect, Resolved>> all;
    for (const PathUse& use : PATH_USES) {
      if (use.call != request.data.nr) continue;
      errno = 0;
      const std::string given = pathOf(use);
      if (given.empty()) return errno == EPERM ? refuseCall() : Answer{errno == EFAULT ? EFAULT : ENOENT};
      const int flags = use.flags == NONE ? 0 : argument(use.flags);
      if (use.effect == OPEN) return judgeOpen(given, use.flags == NONE ? O_WRONLY | O_CREAT | O_TRUNC : flags);
      const bool follows = use.followsLink && !(flags & AT_SYMLINK_NOFOLLOW);
      all.push_back({use.effect, copy.resolve(given, request.pid, follows, use.effect == CHANGE || (use.effect == LOOK && !follows))});
      const Resolved& at = all.back().second;
      // Whether a folder can be removed or replaced depends on what is in it.
      struct stat about;
      noteRead(given, (use.effect == REMOVE || use.effect == REPLACE) && lstat(at.path.c_str(), &about) == 0 && S_ISDIR(about.st_mode));
      if (use.effect == CHANGE && !at.exists) return {use.path == NONE ? EBADF : ENOENT};
      if (use.effect == LOOK || at.isLost || at.isNameless || (use.effect == CREATE && at.exists) || (use.effect == REMOVE && !at.exists)) return GO_ON;
    }
    for (const auto& [effect, at] : all) {
      const Answer answer = effect != CHANGE ? judgeWrite(at.path, parentOf(at.path)) : isInAny(at.path, writable) ? GO_ON : refuse("write", at.path, at.path);
      if (answer.error) return answer;
    }
    const bool changesFolder = all.size() == 2 && parentOf(all[0].second.path) != parentOf(all[1].second.path);
    return changesFolder && landlockVersion() < 2 ? refuse("write", copy.original(all[1].second.path)) : GO_ON;
  }

  Answer judgeIoctl() {
    const Resolved at = copy.resolve(inProc("fd/" + std::to_string(int(argument(0)))), request.pid, true, false);
    if (startsWith(at.path, "socket:")) return refuse("network");
    return !at.exists || at.isNameless || isInAny(at.path, writable) || isInAny(at.path, SINKS) ? GO_ON : refuseCall();
  }

  Answer judgeNetwork() {
    const int call = request.data.nr;
    msghdr message = {};
    if (call == SYS_sendmsg && peek(argument(1), &message, sizeof message) > 0 && !message.msg_name) return GO_ON;
    const unsigned long where = call == SYS_connect || call == SYS_bind ? argument(1) : call == SYS_sendto ? argument(4) : (unsigned long)message.msg_name;
    union { sockaddr_in v4; sockaddr_in6 v6; sockaddr_un local; char bytes[sizeof(sockaddr_un) + 1]; } address;
    std::memset(&address, 0, sizeof address);
    if (where) peek(where, &address, sizeof address.local);
    const int family = address.v4.sin_family;
    char host[INET6_ADDRSTRLEN] = {};
    if (family == AF_INET || family == AF_INET6) {
      inet_ntop(family, family == AF_INET ? (void*)&address.v4.sin_addr : &address.v6.sin6_addr, host, sizeof host);
      return refuse("network", host + (" port " + std::to_string(ntohs(address.v4.sin_port))));
    }
    const std::string path = family == AF_UNIX ? address.local.sun_path : "";
    // glibc tries the nscd socket before it reads /etc/passwd. That socket is usually missing, so do not count this as
    // a refusal.
    if (call == SYS_connect && path[0] == '/' && access(path.c_str(), F_OK) != 0) return {ENOENT};
    return refuse("network", path);
  }

  // Whether `target` is the calling process, one of its threads or a descendant. It may signal and schedule those.
  bool isOwn(int target) const {
    const int caller = statusOf(request.pid, "Tgid");
    int each = target > 0 ? statusOf(target, "Tgid") : -1;
    if (each == 0) return true;  // It is gone.
    while (each > 1 && each != caller) each = statusOf(each, "PPid");
    return each == caller;
  }

  Answer judgeProcess() {
    const int call = request.data.nr;
    if (call == SYS_clone && mayFork.erase(request.pid)) return GO_ON;
    if (call != SYS_execve) return refuse("run");
    const std::string given = pathOf({call, LOOK, NONE, 0, NONE, true});
    if (given.empty() && answered == 0) return record("unconfined", std::string("process_vm_readv: ") + std::strerror(errno)), Answer{EPERM};
    // Allow the first exec, and a re-exec of the same program, which a sanitizer may do to change the memory layout.
    const bool isStart = int(request.pid) == first && (given == program || given == "/proc/self/exe");
    return isStart ? GO_ON : refuse("run", given);
  }

  Answer judge() {
    const int call = request.data.nr;
    if (request.data.arch != ARCHITECTURE) return refuseCall();
    for (const PathUse& use : PATH_USES) {
      if (use.call == call) return judgePaths();
    }
    if (call == SYS_prctl) return mayFork.insert(request.pid), GO_ON;
    if (call == SYS_ioctl) return judgeIoctl();
    if (call == SYS_ftruncate || call == SYS_fallocate) {
      const long long end = call == SYS_ftruncate ? argument(1) : argument(2) + argument(3);
      return end > MOST_FILE_BYTES ? refuse("size") : GO_ON;
    }
    // Signal 0 only asks whether the process exists.
    if (has(SIGNALS, call)) return (call == SYS_kill && int(argument(1)) == 0) || isOwn(argument(0)) ? GO_ON : refuse("signal");
    if (has(SCHEDULING, call)) return isOwn(argument(0)) ? GO_ON : refuseCall();
    if (call == SYS_setpriority) return argument(0) == PRIO_PROCESS && (int(argument(1)) == 0 || isOwn(argument(1))) ? GO_ON : refuseCall();
    if (call == SYS_fcntl) return int(argument(1)) == F_SETOWN && isOwn(argument(2)) ? GO_ON : refuseCall();
    if (has(SHARED_MEMORY, call)) return refuse("shared memory");
    return has(NETWORK, call) ? judgeNetwork() : has(PROCESSES, call) ? judgeProcess() : refuseCall();
  }

public:
  Monitor(int listener, pid_t first, const std::string& program, const std::string& folder, const std::vector<std::string>& writable, ScratchCopy& copy, bool isTimed)
      : listener(listener), first(first), program(program), folder(folder), writable(writable), copy(copy), isTimed(isTimed) {}

  void answerNext() {
    request = {};
    // This fails if the caller has been killed meanwhile.
    if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &request) != 0) return;
    const Answer answer = judge();
    // Each reply takes microseconds, which would distort a timing. Start-up needs only a few, so report a timed program
    // that reaches 100.
    if (++answered == 100 && isTimed) record("slowed", "");
    seccomp_notif_resp response = {request.id, 0, -answer.error, answer.error ? 0 : unsigned(SECCOMP_USER_NOTIF_FLAG_CONTINUE)};
    if (answer.descriptor >= 0) {
      seccomp_notif_addfd added = {request.id, 0, unsigned(answer.descriptor), 0, O_CLOEXEC};
      const int theirs = ioctl(listener, SECCOMP_IOCTL_NOTIF_ADDFD, &added);
      response = {request.id, theirs, theirs < 0 ? -errno : 0, 0};
      close(answer.descriptor);
    }
    ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &response);
  }
};
}

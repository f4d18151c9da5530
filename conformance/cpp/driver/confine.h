// Has the kernel keep generated calls from doing harm. Landlock lets them write only in given
// folders. A seccomp filter lets them make only the system calls that are listed here, so they cannot
// use the network, start a program or signal another process. Neither needs root.
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <fcntl.h>
#include <initializer_list>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace ownbench_harness {

// `paths` has one file or folder on each line. Returns false if the kernel has no Landlock.
static bool writeOnlyIn(const char* paths) {
  // These numbers are from linux/landlock.h, which older systems lack.
  enum { CREATE = 444, ADD_RULE, RESTRICT, WRITE_FILE = 1 << 1, CHANGE_FOLDER = 0x1ff0, REFER = 1 << 13, TRUNCATE = 1 << 14 };
  long version = syscall(CREATE, nullptr, 0, 1);
  std::uint64_t writes = WRITE_FILE | CHANGE_FOLDER | (version >= 2 ? REFER : 0) | (version >= 3 ? TRUNCATE : 0);
  int rules = version < 1 ? -1 : syscall(CREATE, &writes, sizeof writes, 0);
  if (rules < 0) return false;
  for (const char* end; (end = std::strchr(paths, '\n')); paths = end + 1) {
    char path[4097] = {};
    std::memcpy(path, paths, end - paths < 4096 ? end - paths : 4096);
    struct [[gnu::packed]] { std::uint64_t access; int file; } rule = {writes, open(path, O_PATH)};
    struct stat found;
    if (rule.file < 0 || fstat(rule.file, &found) != 0) continue;
    if (!S_ISDIR(found.st_mode)) rule.access &= WRITE_FILE | TRUNCATE;
    syscall(ADD_RULE, rules, 1, &rule, 0), syscall(SYS_close, rule.file);
  }
  rlimit size = {1 << 28, 1 << 28};
  setrlimit(RLIMIT_FSIZE, &size);
  bool isDone = prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && syscall(RESTRICT, rules, 0) == 0;
  return syscall(SYS_close, rules), isDone;
}

// A seccomp filter. The first rule that matches a system call decides.
class Filter {
  sock_filter code[1000];
  unsigned short length = 0;

  void load(unsigned offset) { code[length++] = BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset); }
  void skipUnless(unsigned short test, unsigned value, unsigned char count) { code[length++] = BPF_JUMP((unsigned short)(BPF_JMP | test | BPF_K), value, 0, count); }
  void decide(unsigned result) { code[length++] = BPF_STMT(BPF_RET | BPF_K, result); }

public:
  static constexpr unsigned ALLOW = SECCOMP_RET_ALLOW, REFUSE = SECCOMP_RET_ERRNO | EPERM;

  void give(unsigned result, std::initializer_list<int> calls) {
    load(offsetof(seccomp_data, nr));
    for (int call : calls) skipUnless(BPF_JEQ, call, 1), decide(result);
  }

  // The same for one call whose argument equals one of `values`, or with BPF_JSET has one of them as a bit.
  void giveIf(unsigned result, int call, int argument, std::initializer_list<unsigned> values, unsigned short test = BPF_JEQ) {
    load(offsetof(seccomp_data, nr)), skipUnless(BPF_JEQ, call, 1 + 2 * values.size());
    load(offsetof(seccomp_data, args) + 8 * argument);
    for (unsigned value : values) skipUnless(test, value, 1), decide(result);
  }

  bool install(unsigned otherwise) {
    decide(otherwise);
    sock_fprog program = {length, code};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_TSYNC, &program) == 0;
  }
};

static bool allowOnlyHarmlessCalls(bool mayWrite, bool mayConnect, bool mayRun) {
  Filter filter;
  filter.give(Filter::ALLOW, {
    SYS_read, SYS_write, SYS_close, SYS_mmap, SYS_munmap, SYS_mprotect, SYS_madvise, SYS_mremap, SYS_msync, SYS_mincore, SYS_brk,
    SYS_mlock, SYS_munlock, SYS_futex, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev, SYS_lseek,
    SYS_openat, SYS_fstat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_faccessat, SYS_readlinkat, SYS_getdents64, SYS_getcwd, SYS_chdir,
    SYS_fchdir, SYS_mkdirat, SYS_mknodat, SYS_unlinkat, SYS_renameat2, SYS_linkat, SYS_symlinkat, SYS_umask, SYS_ftruncate,
    SYS_fallocate, SYS_fsync, SYS_fdatasync, SYS_flock, SYS_sendfile, SYS_copy_file_range, SYS_dup, SYS_dup3, SYS_pipe2,
    SYS_memfd_create, SYS_eventfd2, SYS_signalfd4, SYS_timerfd_create, SYS_timerfd_settime, SYS_timerfd_gettime, SYS_inotify_init1,
    SYS_inotify_add_watch, SYS_inotify_rm_watch, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_ppoll, SYS_pselect6,
    SYS_socketpair, SYS_getsockopt, SYS_getsockname, SYS_getpeername, SYS_shutdown, SYS_recvfrom, SYS_recvmsg,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigtimedwait, SYS_rt_sigsuspend, SYS_sigaltstack, SYS_restart_syscall,
    SYS_setitimer, SYS_getitimer, SYS_timer_create, SYS_timer_settime, SYS_timer_delete, SYS_clock_gettime, SYS_clock_getres,
    SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday, SYS_times, SYS_getrusage, SYS_sysinfo, SYS_uname, SYS_getrandom,
    SYS_getpid, SYS_gettid, SYS_getppid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid, SYS_getcpu, SYS_sched_yield,
    SYS_sched_getaffinity, SYS_sched_getparam, SYS_sched_getscheduler, SYS_set_robust_list, SYS_set_tid_address, SYS_rseq,
    SYS_membarrier, SYS_prctl, SYS_seccomp, SYS_exit, SYS_exit_group, SYS_wait4, SYS_waitid,
    // confineProgram() narrows these.
    SYS_clone, SYS_kill, SYS_tgkill,
#ifdef __x86_64__
    SYS_open, SYS_creat, SYS_stat, SYS_lstat, SYS_newfstatat, SYS_access, SYS_readlink, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_rename,
    SYS_renameat, SYS_link, SYS_symlink, SYS_dup2, SYS_pipe, SYS_poll, SYS_select, SYS_epoll_create, SYS_epoll_wait, SYS_inotify_init,
    SYS_fadvise64, SYS_alarm, SYS_time, SYS_getrlimit, SYS_arch_prctl,
#elif defined __aarch64__
    SYS_newfstatat, SYS_renameat, SYS_fadvise64, SYS_getrlimit,
#endif
  });
  filter.giveIf(Filter::REFUSE, SYS_fcntl, 1, {F_SETOWN, F_SETOWN_EX});
  filter.give(Filter::ALLOW, {SYS_fcntl});
  filter.giveIf(Filter::ALLOW, SYS_ioctl, 1, {FIONREAD, FIONBIO, FIOCLEX, TCGETS, TIOCGWINSZ});
  filter.giveIf(Filter::ALLOW, SYS_prlimit64, 0, {0});
  // A socket that is never bound or connected is only a descriptor.
  filter.giveIf(Filter::ALLOW, SYS_socket, 0, {AF_UNIX, AF_INET, AF_INET6});
  filter.giveIf(Filter::ALLOW, SYS_setsockopt, 1, {SOL_SOCKET, 6 /* TCP */});
  filter.giveIf(Filter::ALLOW, SYS_sendto, 5, {0});
  // Landlock does not cover these.
  if (mayWrite) filter.give(Filter::ALLOW, {SYS_truncate, SYS_fchmod, SYS_fchmodat, SYS_fchown, SYS_fchownat, SYS_utimensat, SYS_shmget, SYS_shmat, SYS_shmdt, SYS_shmctl});
#ifdef __x86_64__
  if (mayWrite) filter.give(Filter::ALLOW, {SYS_chmod, SYS_chown});
  if (mayRun) filter.give(Filter::ALLOW, {SYS_fork, SYS_vfork, SYS_getpgrp});
#endif
  if (mayConnect) filter.give(Filter::ALLOW, {SYS_socket, SYS_setsockopt, SYS_connect, SYS_bind, SYS_listen, SYS_accept, SYS_accept4, SYS_sendto, SYS_sendmsg, SYS_sendmmsg, SYS_recvmmsg});
  if (mayRun) filter.give(Filter::ALLOW, {SYS_execve, SYS_setsid, SYS_setpgid, SYS_getpgid});
  // The C library falls back on an older call, such as clone for clone3, only after this error.
  filter.give(SECCOMP_RET_ERRNO | ENOSYS, {435 /* clone3 */, 436 /* close_range */, 439 /* faccessat2 */});
  return filter.install(Filter::REFUSE);
}

// This comes apart from the rest because the driver forks, and only the new process knows its own id.
static bool allowOnlyThreadsAndOwnSignals() {
  Filter filter;
  filter.giveIf(Filter::ALLOW, SYS_clone, 0, {CLONE_THREAD}, BPF_JSET);
  for (int call : {SYS_kill, SYS_tgkill}) filter.giveIf(Filter::ALLOW, call, 0, {unsigned(getpid())});
  filter.give(Filter::REFUSE, {SYS_clone, SYS_kill, SYS_tgkill});
  return filter.install(Filter::ALLOW);
}
}

// System calls, grouped by what they can do. An unlisted call is refused, unless filter.h or monitor.h has a rule for
// it or the user allows everything.
#pragma once
#include <string>
#include <sys/syscall.h>
#include <vector>

namespace {

struct Grants {
  bool write = false, net = false, run = false;
  // The paths given with --allow-write=PATH.
  std::vector<std::string> paths;
};

constexpr long long MOST_FILE_BYTES = 1 << 30;
// Older headers lack these. They have the same number on every architecture.
enum { CLONE3 = 435, CLOSE_RANGE, FACCESSAT2 = 439, EPOLL_PWAIT2 = 441, FUTEX_WAITV = 449, FCHMODAT2 = 452 };

const std::vector<int> HARMLESS = {
  SYS_read, SYS_write, SYS_close, CLOSE_RANGE, SYS_mmap, SYS_munmap, SYS_mprotect, SYS_madvise, SYS_mremap, SYS_msync, SYS_mincore, SYS_brk,
  SYS_mlock, SYS_mlock2, SYS_munlock, SYS_munlockall, SYS_mbind, SYS_get_mempolicy, SYS_set_mempolicy, SYS_futex, FUTEX_WAITV,
  SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev, SYS_preadv2, SYS_pwritev2, SYS_lseek, SYS_readahead,
  SYS_fstat, SYS_statfs, SYS_fstatfs, SYS_getdents64, SYS_getcwd, SYS_fchdir, SYS_umask, SYS_fadvise64,
  SYS_getxattr, SYS_lgetxattr, SYS_fgetxattr, SYS_listxattr, SYS_llistxattr, SYS_flistxattr,
  SYS_fsync, SYS_fdatasync, SYS_sync_file_range, SYS_flock, SYS_sendfile, SYS_copy_file_range, SYS_splice, SYS_tee, SYS_vmsplice,
  SYS_dup, SYS_dup3, SYS_pipe2, SYS_memfd_create, SYS_eventfd2, SYS_signalfd4, SYS_timerfd_create, SYS_timerfd_settime, SYS_timerfd_gettime,
  SYS_inotify_init1, SYS_inotify_add_watch, SYS_inotify_rm_watch, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, EPOLL_PWAIT2,
  SYS_ppoll, SYS_pselect6, SYS_socketpair, SYS_getsockopt, SYS_getsockname, SYS_getpeername, SYS_shutdown,
  SYS_recvfrom, SYS_recvmsg, SYS_recvmmsg, SYS_accept, SYS_accept4,
  SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigpending, SYS_rt_sigtimedwait, SYS_rt_sigsuspend, SYS_sigaltstack,
  SYS_restart_syscall, SYS_setitimer, SYS_getitimer, SYS_timer_create, SYS_timer_settime, SYS_timer_gettime, SYS_timer_getoverrun,
  SYS_timer_delete, SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday, SYS_times,
  SYS_getrusage, SYS_getrlimit, SYS_setrlimit, SYS_sysinfo, SYS_uname, SYS_getrandom, SYS_personality, SYS_capget,
  SYS_getpid, SYS_gettid, SYS_getppid, SYS_getpgid, SYS_getsid, SYS_getuid, SYS_geteuid, SYS_getresuid, SYS_getgid, SYS_getegid,
  SYS_getresgid, SYS_getgroups, SYS_getpriority, SYS_getcpu, SYS_sched_yield, SYS_sched_getaffinity, SYS_sched_getparam,
  SYS_sched_getscheduler, SYS_sched_getattr, SYS_sched_get_priority_min, SYS_sched_get_priority_max,
  SYS_set_robust_list, SYS_set_tid_address, SYS_rseq, SYS_membarrier, SYS_seccomp, SYS_exit, SYS_exit_group, SYS_wait4, SYS_waitid,
#ifdef __x86_64__
  SYS_dup2, SYS_pipe, SYS_poll, SYS_select, SYS_epoll_create, SYS_epoll_wait, SYS_inotify_init, SYS_eventfd, SYS_alarm, SYS_pause,
  SYS_time, SYS_getpgrp, SYS_arch_prctl,
#endif
};

const std::vector<int> NETWORK = {SYS_socket, SYS_setsockopt, SYS_connect, SYS_bind, SYS_listen, SYS_sendto, SYS_sendmsg, SYS_sendmmsg};

const std::vector<int> PROCESSES = {
  SYS_clone, SYS_execve, SYS_execveat, SYS_setsid, SYS_setpgid,
#ifdef __x86_64__
  SYS_fork, SYS_vfork,
#endif
};

// Each of these acts on the process or thread that its first argument names.
const std::vector<int> SIGNALS = {SYS_kill, SYS_tkill, SYS_tgkill, SYS_rt_sigqueueinfo, SYS_rt_tgsigqueueinfo};
const std::vector<int> SCHEDULING = {SYS_sched_setaffinity, SYS_sched_setscheduler, SYS_sched_setparam, SYS_sched_setattr, SYS_prlimit64};

// Shared memory, semaphores and message queues outlive the program, as files do, so they need --allow-write.
const std::vector<int> SHARED_MEMORY = {
  SYS_shmget, SYS_shmat, SYS_shmdt, SYS_shmctl, SYS_semget, SYS_semop, SYS_semtimedop, SYS_semctl, SYS_msgget, SYS_msgsnd, SYS_msgrcv,
  SYS_msgctl, SYS_mq_open, SYS_mq_unlink, SYS_mq_timedsend, SYS_mq_timedreceive, SYS_mq_notify, SYS_mq_getsetattr,
};

// What a call does with a path. CHANGE sets a file's length, mode, owner, times or extended attributes. Landlock does
// not fully cover CHANGE, so the monitor checks it even in a timed program.
enum Effect { LOOK, OPEN, CREATE, REMOVE, REPLACE, CHANGE };
constexpr int NONE = -1;

// How a system call uses a path. `descriptor`, `path` and `flags` are argument indexes, or NONE. A relative path starts
// from the descriptor. A call with two paths has two rows.
struct PathUse {
  int call;
  Effect effect;
  int descriptor, path, flags;
  bool followsLink;
};

const std::vector<PathUse> PATH_USES = {
  {SYS_openat, OPEN, 0, 1, 2, true},
  {SYS_newfstatat, LOOK, 0, 1, 3, true}, {SYS_statx, LOOK, 0, 1, 2, true}, {SYS_readlinkat, LOOK, 0, 1, NONE, false},
  {SYS_faccessat, LOOK, 0, 1, NONE, true}, {FACCESSAT2, LOOK, 0, 1, 3, true}, {SYS_chdir, LOOK, NONE, 0, NONE, true},
  {SYS_mkdirat, CREATE, 0, 1, NONE, false}, {SYS_mknodat, CREATE, 0, 1, NONE, false}, {SYS_symlinkat, CREATE, 1, 2, NONE, false},
  {SYS_unlinkat, REMOVE, 0, 1, NONE, false},
  {SYS_renameat, REMOVE, 0, 1, NONE, false}, {SYS_renameat, REPLACE, 2, 3, NONE, false},
  {SYS_renameat2, REMOVE, 0, 1, NONE, false}, {SYS_renameat2, REPLACE, 2, 3, NONE, false},
  // A hard link needs the same rights as a rename.
  {SYS_linkat, REMOVE, 0, 1, NONE, false}, {SYS_linkat, CREATE, 2, 3, NONE, false},
  {SYS_truncate, CHANGE, NONE, 0, NONE, true}, {SYS_utimensat, CHANGE, 0, 1, 3, true},
  {SYS_fchmod, CHANGE, 0, NONE, NONE, true}, {SYS_fchmodat, CHANGE, 0, 1, NONE, true}, {FCHMODAT2, CHANGE, 0, 1, 3, true},
  {SYS_fchown, CHANGE, 0, NONE, NONE, true}, {SYS_fchownat, CHANGE, 0, 1, 4, true},
  {SYS_setxattr, CHANGE, NONE, 0, NONE, true}, {SYS_lsetxattr, CHANGE, NONE, 0, NONE, false}, {SYS_fsetxattr, CHANGE, 0, NONE, NONE, true},
  {SYS_removexattr, CHANGE, NONE, 0, NONE, true}, {SYS_lremovexattr, CHANGE, NONE, 0, NONE, false}, {SYS_fremovexattr, CHANGE, 0, NONE, NONE, true},
#ifdef __x86_64__
  {SYS_open, OPEN, NONE, 0, 1, true}, {SYS_creat, OPEN, NONE, 0, NONE, true},
  {SYS_stat, LOOK, NONE, 0, NONE, true}, {SYS_lstat, LOOK, NONE, 0, NONE, false}, {SYS_access, LOOK, NONE, 0, NONE, true},
  {SYS_readlink, LOOK, NONE, 0, NONE, false},
  {SYS_mkdir, CREATE, NONE, 0, NONE, false}, {SYS_mknod, CREATE, NONE, 0, NONE, false}, {SYS_symlink, CREATE, NONE, 1, NONE, false},
  {SYS_unlink, REMOVE, NONE, 0, NONE, false}, {SYS_rmdir, REMOVE, NONE, 0, NONE, false},
  {SYS_rename, REMOVE, NONE, 0, NONE, false}, {SYS_rename, REPLACE, NONE, 1, NONE, false},
  {SYS_link, REMOVE, NONE, 0, NONE, false}, {SYS_link, CREATE, NONE, 1, NONE, false},
  {SYS_chmod, CHANGE, NONE, 0, NONE, true}, {SYS_chown, CHANGE, NONE, 0, NONE, true}, {SYS_lchown, CHANGE, NONE, 0, NONE, false},
  {SYS_utime, CHANGE, NONE, 0, NONE, true}, {SYS_utimes, CHANGE, NONE, 0, NONE, true},
#endif
};

bool has(const std::vector<int>& calls, int call) {
  for (int each : calls) {
    if (each == call) return true;
  }
  return false;
}
}

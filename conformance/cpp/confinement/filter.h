// The seccomp filter. It lets through the calls that are plainly harmless or that the user allows, and hands the rest to monitor.h.
#pragma once
#include "landlock.h"
#include "own_fork.h"
#include "system_calls.h"
#include <cstddef>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

namespace {

#ifdef __x86_64__
constexpr unsigned ARCHITECTURE = AUDIT_ARCH_X86_64;
#else
constexpr unsigned ARCHITECTURE = AUDIT_ARCH_AARCH64;
#endif
constexpr unsigned ALLOW = SECCOMP_RET_ALLOW, ASK = SECCOMP_RET_USER_NOTIF;
// O_TMPFILE is this and O_DIRECTORY.
constexpr unsigned UNNAMED = O_TMPFILE & ~O_DIRECTORY;

// The first rule that matches a system call decides.
class Filter {
  std::vector<sock_filter> code;

  void load(unsigned offset) { code.push_back(BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset)); }
  void skipUnless(unsigned short test, unsigned value, unsigned char count) { code.push_back(BPF_JUMP((unsigned short)(BPF_JMP | test | BPF_K), value, 0, count)); }
  void decide(unsigned result) { code.push_back(BPF_STMT(BPF_RET | BPF_K, result)); }

public:
  // System call numbers differ between architectures, so send any call from another architecture to the monitor.
  Filter() {
    load(offsetof(seccomp_data, arch));
    code.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ARCHITECTURE, 1, 0)), decide(ASK);
  }

  void give(unsigned result, const std::vector<int>& calls) {
    load(offsetof(seccomp_data, nr));
    for (unsigned call : calls) skipUnless(BPF_JEQ, call, 1), decide(result);
  }

  // Like give(), but for one call, and only if its argument, masked with `mask`, equals one of `values`. With BPF_JSET,
  // the argument need only share a bit with one of them.
  void giveIf(unsigned result, int call, int argument, std::initializer_list<unsigned> values, unsigned short test = BPF_JEQ, unsigned mask = ~0u) {
    load(offsetof(seccomp_data, nr)), skipUnless(BPF_JEQ, call, 2 + 2 * values.size());
    load(offsetof(seccomp_data, args) + 8 * argument), code.push_back(BPF_STMT(BPF_ALU | BPF_AND | BPF_K, mask));
    for (unsigned value : values) skipUnless(test, value, 1), decide(result);
  }

  // Without SPEC_ALLOW, some kernels turn on a Spectre mitigation that slows the whole program down.
  int install() {
    decide(ASK);
    sock_fprog program = {(unsigned short)code.size(), code.data()};
    const unsigned flags = SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    // SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV (Linux 5.19) keeps a non-fatal signal from interrupting a call that the
    // monitor is checking.
    const unsigned waitKillable = 1 << 5;
    const int listener = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags | waitKillable, &program);
    return listener >= 0 ? listener : syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program);
  }
};

int installFilter(const Grants& grants, bool isTimed) {
  Filter filter;
  filter.give(ALLOW, HARMLESS);
  if (grants.net) filter.give(ALLOW, NETWORK);
  if (grants.run) filter.give(ALLOW, PROCESSES), filter.give(ALLOW, SIGNALS);
  if (grants.write) filter.give(ALLOW, SHARED_MEMORY);
  if (grants.write || isTimed) filter.give(ALLOW, {SYS_ftruncate, SYS_fallocate});
  for (const PathUse& use : PATH_USES) {
    if (!grants.write && use.effect == OPEN && use.flags != NONE) {
      filter.giveIf(ASK, use.call, use.flags, {UNNAMED}, BPF_JSET);
      // Before version 3, Landlock lets open(O_RDONLY | O_TRUNC) truncate any file, so the monitor must check that
      // call.
      if (isTimed && landlockVersion() < 3) filter.giveIf(ALLOW, use.call, use.flags, {O_WRONLY, O_RDWR}, BPF_JEQ, O_ACCMODE), filter.giveIf(ASK, use.call, use.flags, {O_TRUNC}, BPF_JSET);
    }
    if (grants.write || (isTimed && use.effect != CHANGE)) filter.give(ALLOW, {use.call});
    // The C library implements fstat() with AT_EMPTY_PATH, and fstat() looks up no path.
    else if (use.effect == LOOK && use.flags != NONE) filter.giveIf(ALLOW, use.call, use.flags, {AT_EMPTY_PATH});
  }
  filter.giveIf(ASK, SYS_prctl, 0, {ownbench_harness::ANNOUNCE_FORK});
  filter.giveIf(ASK, SYS_fcntl, 1, {F_SETOWN, F_SETOWN_EX});
  filter.give(ALLOW, {SYS_prctl, SYS_fcntl});
  filter.giveIf(ALLOW, SYS_ioctl, 1, {FIONREAD, FIONBIO, FIOCLEX, FIONCLEX, TCGETS, TIOCGWINSZ, TIOCGPGRP});
  filter.giveIf(ALLOW, SYS_clone, 0, {CLONE_THREAD}, BPF_JSET);
  for (int call : SCHEDULING) filter.giveIf(ALLOW, call, 0, {0});
  // Creating a socket is harmless. Binding and connecting it are checked separately.
  filter.giveIf(ALLOW, SYS_socket, 0, {AF_UNIX, AF_INET, AF_INET6});
  filter.giveIf(ALLOW, SYS_setsockopt, 1, {SOL_SOCKET, 6 /* TCP */});
  filter.giveIf(ALLOW, SYS_sendto, 5, {0});
  // clone3 passes its flags in memory, which a filter cannot read. ENOSYS makes the C library fall back to clone.
  filter.give(SECCOMP_RET_ERRNO | ENOSYS, {CLONE3});
  return filter.install();
}
}

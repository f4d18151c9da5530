// Uses Landlock to make the kernel refuse writes outside the given files and folders. This does not need root.
#pragma once
#include <cstdint>
#include <fcntl.h>
#include <string>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <vector>

namespace {

// These numbers are from linux/landlock.h, which older systems lack.
enum { CREATE_RULESET = 444, ADD_RULE, RESTRICT_SELF };
enum : std::uint64_t { WRITE_FILE = 1 << 1, CHANGE_FOLDER = 0x1ff0, MAKE_DEVICE = 0x840, REFER = 1 << 13, TRUNCATE = 1 << 14 };

// Devices that store nothing, so writing to them is always allowed.
const std::vector<std::string> SINKS = {"/dev/null", "/dev/zero", "/dev/full"};

// The version matters: 1 refuses every move between folders, and 1 and 2 do not check truncation.
long landlockVersion() { return syscall(CREATE_RULESET, nullptr, 0, 1); }

bool writeOnlyIn(std::vector<std::string> paths) {
  const long version = landlockVersion();
  const std::uint64_t writes = WRITE_FILE | CHANGE_FOLDER | (version >= 2 ? REFER : 0) | (version >= 3 ? TRUNCATE : 0);
  const int rules = version < 1 ? -1 : syscall(CREATE_RULESET, &writes, sizeof writes, 0);
  if (rules < 0) return false;
  paths.insert(paths.end(), SINKS.begin(), SINKS.end());
  for (const std::string& path : paths) {
    struct [[gnu::packed]] { std::uint64_t access; int file; } rule = {writes & ~MAKE_DEVICE, open(path.c_str(), O_PATH)};
    struct stat found;
    if (fstat(rule.file, &found) != 0) continue;
    if (!S_ISDIR(found.st_mode)) rule.access &= WRITE_FILE | TRUNCATE;
    if (syscall(ADD_RULE, rules, 1, &rule, 0) != 0) return false;
    close(rule.file);
  }
  return syscall(RESTRICT_SELF, rules, 0) == 0 && close(rules) == 0;
}
}

// Writes the record file, where the launcher logs refusals, reads and other events. record.ts reads the file, and lists
// the kinds of entry.
#pragma once
#include <set>
#include <string>
#include <unistd.h>

namespace {

int recordFd;

// Several launchers append to the same file, so each entry is a single write(). Each of its three fields ends in a zero
// byte.
void record(const std::string& kind, const std::string& subject, const std::string& grant = "") {
  static std::set<std::string> written;
  const std::string entry = kind + '\0' + subject + '\0' + grant + '\0';
  if (written.insert(entry).second) (void)!write(recordFd, entry.data(), entry.size());
}
}

// The copy of the user's files in which a program runs, so that its relative paths work and harm nothing.
//
// It stands for the whole file system: /home/me/app is ROOT/home/me/app. It starts as symbolic links
// to the real things, and a link gives way to a copy just before the program could tell the difference.
// So a large folder costs little, and `../data` is there too.
#pragma once
#include "paths.h"
#include <cstdio>
#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>

namespace {

// Where a path leads.
struct Resolved {
  std::string path;
  bool exists = false;
  // Set if a folder on the way is missing, so that any call fails by itself.
  bool isLost = false;
  // Set for a pipe, a socket or a deleted file, which only a descriptor leads to.
  bool isNameless = false;
};

class ScratchCopy {
  // Our links start with this, which tells them from the program's own.
  const std::string mark = "/./";
  const std::string root;
  // What the user lets the program write is never copied.
  const std::vector<std::string> granted;
  long long bytesLeft = 1 << 28;

  bool copyFile(const std::string& real, const std::string& path, const struct stat& about) {
    if (about.st_size > bytesLeft) return false;
    bytesLeft -= about.st_size;
    const std::string draft = root + ".draft";
    const int from = ::open(real.c_str(), O_RDONLY | O_CLOEXEC), to = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    long sent;
    while ((sent = sendfile(to, from, nullptr, 1 << 24)) > 0) {}
    const timespec times[] = {about.st_atim, about.st_mtim};
    const bool isDone = sent == 0 && fchmod(to, about.st_mode & 0777) == 0 && futimens(to, times) == 0 && rename(draft.c_str(), path.c_str()) == 0;
    return close(from), close(to), isDone;
  }

  void linkEntries(const std::string& real, const std::string& path) {
    for (const std::string& name : namesIn(real)) (void)!symlink((mark + joined(real, name).substr(1)).c_str(), joined(path, name).c_str());
  }

  // If `path` is one of our links, puts a copy in its place. A folder's copy is a folder of links.
  void copyUp(const std::string& path, bool copiesFile) {
    const std::string target = contains(path) ? targetOf(path) : "";
    if (!startsWith(target, mark)) return;
    const std::string real = target.substr(mark.size() - 1);
    struct stat about;
    if (lstat(real.c_str(), &about) != 0 || isInAny(real, granted) || real == "/proc" || real == "/sys" || real == "/dev") return;
    if (S_ISREG(about.st_mode) && copiesFile) copyFile(real, path, about);
    if (S_ISDIR(about.st_mode) && unlink(path.c_str()) == 0 && mkdir(path.c_str(), 0700 | (about.st_mode & 0777)) == 0) linkEntries(real, path);
    if (S_ISLNK(about.st_mode) && unlink(path.c_str()) == 0) {
      const std::string own = targetOf(real);
      (void)!symlink((own[0] == '/' ? root + own : own).c_str(), path.c_str());
    }
  }

public:
  ScratchCopy(const std::string& root, const std::vector<std::string>& granted) : root(root), granted(granted) {}

  bool contains(const std::string& path) const { return isIn(path, root); }

  // The user's path for one of the copy. Any other path stays as it is.
  std::string original(const std::string& path) const { return path == root ? "/" : contains(path) ? path.substr(root.size()) : path; }

  // The copy of one of the user's folders. A program that ran here before may have removed it.
  std::string open(const std::string& folder) {
    if (isInAny(folder, granted)) return folder;
    if (mkdir(root.c_str(), 0700) == 0) linkEntries("/", root);
    std::string path = root;
    for (std::size_t at = 0, end; at != std::string::npos; at = end) {
      end = folder.find('/', at + 1);
      const std::string real = folder.substr(0, end);
      path = root + real;
      // Under /dev too, as /dev/shm is an ordinary place to work.
      if (real == "/dev" && !targetOf(path).empty() && unlink(path.c_str()) == 0 && mkdir(path.c_str(), 0700) == 0) linkEntries(real, path);
      // A folder that cannot be listed has no link yet.
      (void)!symlink((mark + real.substr(1)).c_str(), path.c_str());
      copyUp(path, false);
    }
    return path;
  }

  // A listing gives the type of each entry, so a link would show. That is let pass in a very large folder.
  void copyEntries(const std::string& folder) {
    const std::vector<std::string> names = contains(folder) ? namesIn(folder) : std::vector<std::string>();
    struct stat about;
    for (const std::string& name : names) {
      const std::string path = joined(folder, name);
      if (names.size() <= 2000 && stat(path.c_str(), &about) == 0) copyUp(path, about.st_size < 1 << 20);
    }
  }

  // Follows an absolute path as the kernel will for the process `pid`, and copies each folder on the way.
  Resolved resolve(std::string rest, int pid, bool followsLast, bool copiesFile) {
    Resolved at = {"/", true};
    for (int links = 0; rest.find_first_not_of('/') != std::string::npos;) {
      if (!at.exists || at.isNameless || links > 40) return {at.path, false, true};
      rest.erase(0, rest.find_first_not_of('/'));
      const std::string name = rest.substr(0, rest.find('/'));
      rest.erase(0, name.size());
      if (name == "." || name == "..") {
        if (name == "..") at.path = parentOf(at.path);
        continue;
      }
      const bool isSelf = at.path == "/proc" && (name == "self" || name == "thread-self");
      const std::string path = joined(at.path, isSelf ? std::to_string(pid) : name);
      copyUp(path, copiesFile);
      const std::string target = followsLast || !rest.empty() ? targetOf(path) : "";
      struct stat about;
      if (target.empty()) at = {path, lstat(path.c_str(), &about) == 0};
      else if (isIn(path, "/proc") && stat(path.c_str(), &about) == 0 && (target[0] != '/' || about.st_nlink == 0)) at = {target, true, false, true};
      else links++, rest = target + rest, at.path = target[0] == '/' ? "/" : at.path;
    }
    return at;
  }
};
}

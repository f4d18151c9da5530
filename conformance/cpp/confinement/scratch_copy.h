// A copy-on-write view of the user's files. The program runs inside it, so relative paths work but cannot change the
// originals.
//
// It mirrors the whole file system: /home/me/app is ROOT/home/me/app. Each entry starts as a symbolic link to the
// original, and we replace the link with a copy just before the program could tell the difference. So a large folder
// costs little, and a path such as `../data` works too.
#pragma once
#include "paths.h"
#include <cstdio>
#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>

namespace {

// The result of resolving a path.
struct Resolved {
  std::string path;
  bool exists = false;
  // Set if a parent folder is missing or the links loop. Any call on the path then fails without our help.
  bool isLost = false;
  // Set for a pipe, a socket or a deleted file, which can be reached only through a descriptor.
  bool isNameless = false;
};

class ScratchCopy {
  // The targets of our links start with this, so that we can tell them from links that the program makes.
  const std::string mark = "/./";
  const std::string root;
  // The paths given with --allow-write. They are never copied, so that writes reach the originals.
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

  // Maps a path inside the copy back to the original. Any other path is returned unchanged.
  std::string original(const std::string& path) const { return path == root ? "/" : contains(path) ? path.substr(root.size()) : path; }

  // Returns the path of `folder` inside the copy, and creates it if needed: an earlier program may have removed it.
  std::string open(const std::string& folder) {
    if (isInAny(folder, granted)) return folder;
    if (mkdir(root.c_str(), 0700) == 0) linkEntries("/", root);
    std::string path = root;
    for (std::size_t at = 0, end; at != std::string::npos; at = end) {
      end = folder.find('/', at + 1);
      const std::string real = folder.substr(0, end);
      path = root + real;
      // copyUp() skips /dev, so expand it here: the working folder may be under /dev/shm.
      if (real == "/dev" && !targetOf(path).empty() && unlink(path.c_str()) == 0 && mkdir(path.c_str(), 0700) == 0) linkEntries(real, path);
      // If the parent could not be listed, this folder has no link yet, so make one.
      (void)!symlink((mark + real.substr(1)).c_str(), path.c_str());
      copyUp(path, false);
    }
    return path;
  }

  // Replaces our links in `folder` with copies, because readdir() would report them as links. To limit the cost, this
  // skips files of 1 MiB or more, and folders with over 2000 entries.
  void copyEntries(const std::string& folder) {
    const std::vector<std::string> names = contains(folder) ? namesIn(folder) : std::vector<std::string>();
    struct stat about;
    for (const std::string& name : names) {
      const std::string path = joined(folder, name);
      if (names.size() <= 2000 && stat(path.c_str(), &about) == 0) copyUp(path, about.st_size < 1 << 20);
    }
  }

  // Resolves an absolute path as the kernel will for process `pid`, and copies each folder along the path.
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

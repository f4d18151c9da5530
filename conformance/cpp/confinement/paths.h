// Small helpers for absolute paths.
#pragma once
#include <climits>
#include <cstring>
#include <dirent.h>
#include <string>
#include <unistd.h>
#include <vector>

namespace {

bool startsWith(const std::string& text, const std::string& start) { return text.compare(0, start.size(), start) == 0; }

// Whether `path` is `folder`, or lies in it.
bool isIn(const std::string& path, const std::string& folder) { return folder == "/" || startsWith(path + '/', folder + '/'); }

bool isInAny(const std::string& path, const std::vector<std::string>& folders) {
  for (const std::string& folder : folders) {
    if (isIn(path, folder)) return true;
  }
  return false;
}

std::string joined(const std::string& folder, const std::string& name) { return folder == "/" ? '/' + name : folder + '/' + name; }

std::string parentOf(const std::string& path) { return path.rfind('/') == 0 ? "/" : path.substr(0, path.rfind('/')); }

// The target of a symbolic link, or "" if `path` is not a link.
std::string targetOf(const std::string& path) {
  char target[PATH_MAX];
  const long length = readlink(path.c_str(), target, sizeof target);
  return std::string(target, length > 0 ? length : 0);
}

std::vector<std::string> namesIn(const std::string& folder) {
  std::vector<std::string> names;
  DIR* entries = opendir(folder.c_str());
  while (dirent* entry = entries ? readdir(entries) : nullptr) {
    if (std::strcmp(entry->d_name, ".") != 0 && std::strcmp(entry->d_name, "..") != 0) names.push_back(entry->d_name);
  }
  if (entries) closedir(entries);
  return names;
}
}

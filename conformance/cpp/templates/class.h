// An ownbench plug-in: a class that owns a file descriptor. Replace it with an #include of any class of your own.
#pragma once
#include <cassert>
#include <fcntl.h>
#include <unistd.h>
#include <utility>

class MyFile {
  int descriptor = -1;

public:
  explicit MyFile(const char* path) : descriptor(open(path, O_RDONLY)) {}
  MyFile(MyFile&& other) noexcept { std::swap(descriptor, other.descriptor); }
  ~MyFile() {
    if (descriptor >= 0) close(descriptor);
  }

  MyFile& operator=(MyFile other) noexcept {
    std::swap(descriptor, other.descriptor);
    return *this;
  }

  bool isOpen() const { return fcntl(descriptor, F_GETFD) != -1; }
};

namespace ownbench {
using Owner = MyFile;
inline Owner make() { return Owner("/dev/null"); }
// Optional. It is never called on one that was moved from.
inline void use(const Owner& file) { assert(file.isOpen()); }
}

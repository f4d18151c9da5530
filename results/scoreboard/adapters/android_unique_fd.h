#pragma once
#include <android-base/unique_fd.h>
#include <cassert>
#include <fcntl.h>

namespace ownbench {
using Owner = android::base::unique_fd;
inline Owner make() { return Owner(open("/dev/null", O_RDONLY)); }
inline void use(const Owner& owner) { assert(fcntl(owner.get(), F_GETFD) != -1); }
}

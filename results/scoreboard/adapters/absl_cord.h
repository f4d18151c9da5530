#pragma once
#include <absl/strings/cord.h>
#include <cassert>
#include <string>

namespace ownbench {
using Owner = absl::Cord;
inline Owner make() { return Owner(std::string(1000, 'x')); }
inline void use(const Owner& owner) { assert(owner.size() == 1000 && owner[999] == 'x'); }
inline constexpr bool thread_safe = true;
}

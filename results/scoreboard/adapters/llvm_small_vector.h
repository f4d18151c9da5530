#pragma once
#include <llvm/ADT/SmallVector.h>
#include <cassert>

namespace ownbench {
using Owner = llvm::SmallVector<int, 2>;
inline Owner make() { return Owner(16, 7); }
inline void use(const Owner& owner) { assert(owner.size() == 16 && owner[15] == 7); }
}

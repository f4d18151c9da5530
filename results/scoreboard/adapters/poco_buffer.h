#pragma once
#include <Poco/Buffer.h>
#include <cassert>

namespace ownbench {
using Owner = Poco::Buffer<char>;
inline Owner make() { return Owner("0123456789", 10); }
inline void use(const Owner& owner) { assert(owner.size() == 10 && owner[9] == '9'); }
}

#pragma once
#include <glibmm/ustring.h>
#include <cassert>

namespace ownbench {
using Owner = Glib::ustring;
inline Owner make() { return Owner(100, 'x'); }
inline void use(const Owner& owner) { assert(owner.size() == 100 && owner[99] == 'x'); }
}

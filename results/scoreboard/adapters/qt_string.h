#pragma once
#include <QtCore/QString>
#include <cassert>

namespace ownbench {
using Owner = QString;
inline Owner make() { return Owner(100, QChar('x')); }
inline void use(const Owner& owner) { assert(owner.size() == 100 && owner[99] == 'x'); }
inline constexpr bool thread_safe = true;
}

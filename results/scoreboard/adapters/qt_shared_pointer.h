#pragma once
#include <QtCore/QSharedPointer>

namespace ownbench {
template <class T> using Pointer = QSharedPointer<T>;
template <class T> using Weak = QWeakPointer<T>;
inline constexpr bool thread_safe = true;
}

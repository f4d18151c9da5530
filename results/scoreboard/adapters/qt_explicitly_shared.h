#pragma once
#include <QtCore/QSharedData>

namespace ownbench {
template <class T> using Pointer = QExplicitlySharedDataPointer<T>;
using Base = QSharedData;
inline constexpr bool thread_safe = true;
}

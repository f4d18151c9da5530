#pragma once
#include <QtCore/QScopedPointer>

namespace ownbench {
template <class T> using Pointer = QScopedPointer<T>;
}

#pragma once
#include <QtCore/QPointer>

namespace ownbench {
template <class T> using Observer = QPointer<T>;
using Base = QObject;
}

#pragma once
#include <loki/SmartPtr.h>

namespace ownbench {
template <class T> using Pointer = Loki::SmartPtr<T, Loki::DeepCopy>;
}

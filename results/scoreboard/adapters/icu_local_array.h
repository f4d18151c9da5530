#pragma once
#include <unicode/localpointer.h>

namespace ownbench {
template <class T> using Pointer = icu::LocalArray<T>;
}

#pragma once
#include "kinds.h"

namespace ownbench {
template <class T> using Pointer = Cow<T>;
template <class T> Pointer<T> make(int id) { return Pointer<T>::from(id); }
constexpr bool thread_safe = true;
}

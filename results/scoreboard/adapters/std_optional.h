#pragma once
#include <optional>

namespace ownbench {
template <class T> using Pointer = std::optional<T>;
template <class T, class... A> Pointer<T> make(A&&... args) { return Pointer<T>(std::in_place, args...); }
}

#pragma once
#include <memory>

namespace ownbench {
template <class T> using Pointer = std::shared_ptr<T>;
template <class T, class... A> Pointer<T> make(A&&... args) { return std::make_shared<T>(args...); }
inline constexpr bool thread_safe = true;
}

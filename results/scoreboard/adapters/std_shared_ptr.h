#pragma once
#include <memory>

namespace ownbench {
template <class T> using Pointer = std::shared_ptr<T>;
template <class T> using Weak = std::weak_ptr<T>;
inline constexpr bool thread_safe = true;
}

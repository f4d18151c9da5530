#pragma once
#include <boost/shared_array.hpp>

namespace ownbench {
template <class T> using Pointer = boost::shared_array<T>;
inline constexpr bool thread_safe = true;
}

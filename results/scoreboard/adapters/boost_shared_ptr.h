#pragma once
#include <boost/shared_ptr.hpp>
#include <boost/weak_ptr.hpp>

namespace ownbench {
template <class T> using Pointer = boost::shared_ptr<T>;
template <class T> using Weak = boost::weak_ptr<T>;
inline constexpr bool thread_safe = true;
}

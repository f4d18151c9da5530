#pragma once
#include <boost/intrusive_ptr.hpp>
#include <boost/smart_ptr/intrusive_ref_counter.hpp>

namespace ownbench {
template <class T> using Pointer = boost::intrusive_ptr<T>;
template <class T> using Base = boost::intrusive_ref_counter<T>;
inline constexpr bool thread_safe = true;
}

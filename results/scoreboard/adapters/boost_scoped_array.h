#pragma once
#include <boost/scoped_array.hpp>

namespace ownbench {
template <class T> using Pointer = boost::scoped_array<T>;
}

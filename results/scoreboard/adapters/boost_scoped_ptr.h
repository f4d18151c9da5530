#pragma once
#include <boost/scoped_ptr.hpp>

namespace ownbench {
template <class T> using Pointer = boost::scoped_ptr<T>;
}

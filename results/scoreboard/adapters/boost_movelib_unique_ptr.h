#pragma once
#include <boost/move/unique_ptr.hpp>

namespace ownbench {
template <class T> using Pointer = boost::movelib::unique_ptr<T>;
}

#pragma once
#include <boost/smart_ptr/local_shared_ptr.hpp>

namespace ownbench {
template <class T> using Pointer = boost::local_shared_ptr<T>;
}

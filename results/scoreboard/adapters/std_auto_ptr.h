#pragma once
#include <memory>

namespace ownbench {
template <class T> using Pointer = std::auto_ptr<T>;
}

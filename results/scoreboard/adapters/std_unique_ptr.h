#pragma once
#include <memory>

namespace ownbench {
template <class T> using Pointer = std::unique_ptr<T>;
}

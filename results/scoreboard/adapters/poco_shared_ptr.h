#pragma once
#include <Poco/SharedPtr.h>

namespace ownbench {
template <class T> using Pointer = Poco::SharedPtr<T>;
inline constexpr bool thread_safe = true;
}

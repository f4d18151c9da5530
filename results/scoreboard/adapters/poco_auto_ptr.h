#pragma once
#include <Poco/AutoPtr.h>
#include <Poco/RefCountedObject.h>

namespace ownbench {
template <class T> using Pointer = Poco::AutoPtr<T>;
using Base = Poco::RefCountedObject;
inline constexpr bool thread_safe = true;
}

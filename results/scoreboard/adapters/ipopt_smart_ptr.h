#pragma once
#include <coin/IpSmartPtr.hpp>

namespace ownbench {
template <class T> using Pointer = Ipopt::SmartPtr<T>;
using Base = Ipopt::ReferencedObject;
}

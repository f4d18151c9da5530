#pragma once
#include <cxxtools/refcounted.h>
#include <cxxtools/smartptr.h>

namespace ownbench {
template <class T> using Pointer = cxxtools::SmartPtr<T>;
using Base = cxxtools::SimpleRefCounted;
}

#pragma once
#include <osg/Referenced>
#include <osg/ref_ptr>

namespace ownbench {
template <class T> using Pointer = osg::ref_ptr<T>;
using Base = osg::Referenced;
inline constexpr bool thread_safe = true;
}

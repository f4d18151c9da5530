#pragma once
#include <osg/observer_ptr>

namespace ownbench {
template <class T> using Observer = osg::observer_ptr<T>;
using Base = osg::Referenced;
}

#pragma once
#include <ace/Auto_Ptr.h>

namespace ownbench {
template <class T> using Pointer = ACE_Auto_Ptr<T>;
}

#pragma once
#include <wx/sharedptr.h>

namespace ownbench {
template <class T> using Pointer = wxSharedPtr<T>;
}

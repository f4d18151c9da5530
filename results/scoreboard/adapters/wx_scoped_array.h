#pragma once
#include <wx/scopedarray.h>

namespace ownbench {
template <class T> using Pointer = wxScopedArray<T>;
}

#pragma once
#include <wx/object.h>

namespace ownbench {
template <class T> using Pointer = wxObjectDataPtr<T>;
using Base = wxRefCounter;
}

#pragma once
#include <Standard_Type.hxx>

namespace ownbench {
template <class T> using Pointer = opencascade::handle<T>;
using Base = Standard_Transient;
inline constexpr bool thread_safe = true;
}

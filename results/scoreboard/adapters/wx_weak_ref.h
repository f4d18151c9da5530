#pragma once
#include <type_traits>
#include <wx/weakref.h>

namespace ownbench {
template <class T> using Observer = wxWeakRef<T>;
using Base = wxTrackable;
}

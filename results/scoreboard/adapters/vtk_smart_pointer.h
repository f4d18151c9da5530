#pragma once
#include <vtkObjectBase.h>
#include <vtkSmartPointer.h>

namespace ownbench {
template <class T> using Pointer = vtkSmartPointer<T>;
// A VTK object starts with a count of 1, which Take takes over.
struct Base : vtkObjectBase {};
template <class T, class... A> Pointer<T> make(A&&... args) { return Pointer<T>::Take(new T(args...)); }
}

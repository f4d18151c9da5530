#pragma once
#include <wsl/winadapter.h>
#include <wsl/wrladapter.h>

namespace ownbench {
template <class T> using Pointer = Microsoft::WRL::ComPtr<T>;
}

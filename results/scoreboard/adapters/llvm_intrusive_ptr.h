#pragma once
#include <llvm/ADT/IntrusiveRefCntPtr.h>

namespace ownbench {
template <class T> using Pointer = llvm::IntrusiveRefCntPtr<T>;
template <class T> using Base = llvm::ThreadSafeRefCountedBase<T>;
inline constexpr bool thread_safe = true;
}

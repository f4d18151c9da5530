#pragma once
#include <llvm/Support/Allocator.h>

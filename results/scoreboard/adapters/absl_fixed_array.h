#pragma once
#include <absl/container/fixed_array.h>

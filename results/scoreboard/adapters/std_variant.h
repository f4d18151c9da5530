#pragma once
#include <variant>

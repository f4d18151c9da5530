#pragma once
#include <boost/container/small_vector.hpp>

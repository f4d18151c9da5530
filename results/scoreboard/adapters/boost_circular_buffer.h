#pragma once
#include <boost/circular_buffer.hpp>

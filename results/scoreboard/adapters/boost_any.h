#pragma once
#include <boost/any.hpp>

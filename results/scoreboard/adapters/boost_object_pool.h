#pragma once
#include <boost/pool/object_pool.hpp>

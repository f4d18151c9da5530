// Boost's error-checking build of shared_ptr. Its hooks catch a double adoption, as `checked` does.
#pragma once
#define BOOST_SP_ENABLE_DEBUG_HOOKS
#include <boost/shared_ptr.hpp>
#include <cstdlib>
#include <unordered_set>

static std::unordered_set<void*> owned;

void boost::sp_scalar_constructor_hook(void* object, std::size_t, void*) {
  if (!owned.insert(object).second) std::abort();
}
void boost::sp_scalar_destructor_hook(void* object, std::size_t, void*) {
  if (owned.erase(object) == 0) std::abort();
}

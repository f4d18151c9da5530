#include "store.h"

shop::Till::Till() : drawer(undeclared) {}
shop::Till::~Till() { delete[] drawer; }

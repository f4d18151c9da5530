#include <loki/SmartPtr.h>
#include "out_of_memory.h"

int main() { return adopt<Loki::SmartPtr<Node>>(); }

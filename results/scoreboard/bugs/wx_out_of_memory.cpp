#include <wx/sharedptr.h>
#include "out_of_memory.h"

int main() { return adopt<wxSharedPtr<Node>>(); }

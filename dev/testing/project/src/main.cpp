#include <cstdlib>

// No check may run this.
static int started = (std::abort(), 0);

int main() { return started; }

// From ownbench's scoreboard, for libcxxtools-dev 3.0.0.
// The constructor from a pointer to a derived class is declared, and does not compile.
// The compiler's error says "private": g++ -g -fsanitize=address cxxtools_conversion.cpp -lcxxtools
#include <cxxtools/refcounted.h>
#include <cxxtools/smartptr.h>

struct Base : cxxtools::SimpleRefCounted {};
struct Derived : Base {};

int main() {
  cxxtools::SmartPtr<Derived> derived(new Derived);
  cxxtools::SmartPtr<Base> base(derived);
}

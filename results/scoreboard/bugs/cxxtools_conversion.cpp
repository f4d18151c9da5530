// The constructor from a pointer to a derived class is declared, and does not compile.
#include <cxxtools/refcounted.h>
#include <cxxtools/smartptr.h>

struct Base : cxxtools::SimpleRefCounted {};
struct Derived : Base {};

int main() {
  cxxtools::SmartPtr<Derived> derived(new Derived);
  cxxtools::SmartPtr<Base> base(derived);
}

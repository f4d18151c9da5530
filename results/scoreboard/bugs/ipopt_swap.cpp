// Its swap misspells a member, so it does not compile.
#include <coin/IpSmartPtr.hpp>

int main() {
  Ipopt::SmartPtr<Ipopt::ReferencedObject> a, b;
  swap(a, b);
}

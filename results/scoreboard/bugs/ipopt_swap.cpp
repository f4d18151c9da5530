// From ownbench's scoreboard, for coinor-libipopt-dev 3.11.9.
// Its swap misspells a member, so it does not compile.
// The compiler's error says "prt_": g++ -g -fsanitize=address -DHAVE_CSTDDEF ipopt_swap.cpp
#include <coin/IpSmartPtr.hpp>

int main() {
  Ipopt::SmartPtr<Ipopt::ReferencedObject> a, b;
  swap(a, b);
}

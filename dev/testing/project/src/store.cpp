#include "store.h"

namespace shop {
Store::Receipt::Receipt() : text(new char[8]) {}
Store::Receipt::~Receipt() {
  delete[] text;
  text[0] = 0;
}

Store::Store(Ledger& ledger) : ledger(ledger) {}
Store::~Store() { delete[] shelf; }
void Store::restock(COUNT count) {
  char* larger = new char[count + 1];
  // This function comes from the precompiled header.
  std::memset(larger, 0, count);
  delete[] shelf;
  shelf = larger;
}
}

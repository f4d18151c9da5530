#include "ledger.h"

// A library outside the project defines this.
int countLines();

shop::Ledger::Ledger() : lines(countLines()) {}

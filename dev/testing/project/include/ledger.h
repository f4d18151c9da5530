#pragma once

namespace shop {
// It owns nothing, so it is not checked.
class Ledger {
 public:
  Ledger();
  int lines;
};
}

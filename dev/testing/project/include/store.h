#pragma once

namespace shop {
class Ledger;

class Store {
 public:
  // Its destructor, in store.cpp, writes after a free.
  class Receipt {
   public:
    Receipt();
    Receipt(const Receipt&) = delete;
    Receipt& operator=(const Receipt&) = delete;
    ~Receipt();

   private:
    char* text;
  };

  explicit Store(Ledger& ledger);
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();
  void restock(COUNT count);

 private:
  Ledger& ledger;
  char* shelf = nullptr;
};

// Its source does not compile.
class Till {
 public:
  Till();
  ~Till();

 private:
  char* drawer;
};
}

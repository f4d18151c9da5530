// Boost's "special counted" pointer: SimpleCount, with its counts from a free list that never shrinks.
#pragma once
#include "simple_count.h"

class PooledCounts {
  union Cell {
    long count;
    Cell* next;
  };
  static Cell*& head() {
    static Cell* first = nullptr;
    return first;
  }

public:
  static long* take() {
    Cell* cell = head();
    if (cell) head() = cell->next;
    else cell = new Cell;
    cell->count = 1;
    return &cell->count;
  }
  static void give(long* count) {
    Cell* cell = reinterpret_cast<Cell*>(count);
    cell->next = head();
    head() = cell;
  }
};

template <class T> using PooledCount = SimpleCount<T, PooledCounts>;

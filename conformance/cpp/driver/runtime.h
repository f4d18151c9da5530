// What the generated operations need from the process that runs them: driver.cpp, or for threads
// explorer.cpp. Those two never include the user's header, so its names and flags cannot break them.
#pragma once
#include <cstddef>

namespace ownbench_harness {

// In memory, a command's operands follow it.
struct Command {
  int row, out, inside, failAt, count;
  int operand(int index) const { return reinterpret_cast<const int*>(this + 1)[index]; }
  const Command* next() const { return reinterpret_cast<const Command*>(reinterpret_cast<const int*>(this + 1) + count); }
};

// The generated part defines these.
int runOperation(const Command& command);
// The facts that build_driver.ts asks for, and then whether each operation is offered.
extern const bool description[];
int liveElements();

// The member of each object that reports its end. Copies of an object share its number, which
// counts as destroyed when the last of them has gone. So the copies of a value look like owners.
struct Tally {
  int id;
  int member = 0;  // The number of the variable that lives in this object, if any.
  bool reported = false;
  void* object;
  alignas(16) char room[48];

  Tally(int id, void* object);
  Tally(const Tally& other);
  Tally& operator=(const Tally& other);
  ~Tally();
  void renumber(int id);
  void deletedBy(int deleterState);
};

struct MayThrow {
  MayThrow() = default;
  MayThrow(const MayThrow&) = default;
  MayThrow& operator=(const MayThrow&);
};

// The storage of a variable that is being constructed. It is given back if the constructor throws.
struct NewVariable {
  const Command& command;
  std::size_t size;
  void* place;

  NewVariable(const Command& command, std::size_t size, std::size_t alignment);
  ~NewVariable();
  // `object` is given if the variable is a smart pointer that stands for its object.
  void keep(void (*destroy)(void*), void* object = nullptr);
};

void* variableAt(int number);
void* objectAt(int id);
void endVariable(int number);
const char* textAt(int number);
// Makes the command's variable stand for what a call has returned. It gives 0 for a pointer that cannot be used.
int keepPointer(const Command& command, const volatile void* pointer, std::size_t size);
template <class T> int statusOf(T* pointer) { return pointer != nullptr; }
template <class T> int statusOf(const T& number) { return static_cast<int>(number); }
template <class T> auto sizeOf(const volatile T*, int) -> decltype(sizeof(T)) { return sizeof(T); }
inline std::size_t sizeOf(const volatile void*, long) { return 0; }
int openDescriptors();
// What the nothrow forms of operator new do when we leave them alone.
void* allocate(std::size_t size, bool isArray);
// These say that the caller may have to free a value. results.h explains.
void excuse(const volatile void* value, std::size_t size);
void excuseDeeply(const volatile void* value, std::size_t size, int sharesWith);
[[gnu::weak]] void watchOwnerEnd(bool hasEnded);
void excuseContents(int variable);
void excuseUnlessKept(const volatile void* result, const Command& command, bool keepingIsEnough, bool mayUnlinkItself);
// Each of these throws when it reaches the allocation or construction at which the command is to fail.
void beforeAllocation();
void beforeConstruction();
}

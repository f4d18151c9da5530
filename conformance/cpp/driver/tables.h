// The variables and objects of a program, by number. driver.cpp and explorer.cpp both include this.
#pragma once
#include "runtime.h"
#include <cstdlib>

namespace ownbench_harness {

// Each variable has a heap block of its own or lives in an object, so any use after its end is caught.
// One with no `destroy` only points to something.
struct Variable { void *place, *object; Tally* holder; void (*destroy)(void*); std::size_t size; };
struct Object { Tally* latest; int copies; };
static Variable* variables;
static Object* objects;

static void onCreated(int id);
static void onDestroyed(int id);

void* variableAt(int number) { return variables[number].object; }
void* objectAt(int id) { return objects[id].latest->object; }

void endVariable(int number) {
  Variable ended = variables[number];
  variables[number] = Variable();
  bool inRoom = ended.holder && ended.place == ended.holder->room;
  if (ended.holder) ended.holder->member = 0;
  if (!ended.destroy) return;
  ended.destroy(ended.place);
  if (!inRoom) std::free(ended.place);
}

static Tally* holderOf(const Command& command) { return command.inside ? objects[command.inside].latest : nullptr; }

NewVariable::NewVariable(const Command& command, std::size_t size, std::size_t alignment) : command(command), size(size) {
  Tally* holder = holderOf(command);
  place = holder && size <= sizeof holder->room && alignment <= 16 ? holder->room : aligned_alloc(alignment, size);
}

NewVariable::~NewVariable() {
  if (place && !(command.inside && place == holderOf(command)->room)) std::free(place);
}

void NewVariable::keep(void (*destroy)(void*), void* object) {
  variables[command.out] = {place, object ? object : place, holderOf(command), destroy, size};
  if (command.inside) holderOf(command)->member = command.out;
  place = nullptr;
}

// Objects with the number 0 are those that the class made by itself, or the later elements of an array.
static void join(Tally* tally, int id) {
  objects[tally->id = id].latest = tally;
  if (__atomic_add_fetch(&objects[id].copies, 1, __ATOMIC_RELAXED) == 1 && id) onCreated(id);
}

static void leave(Tally* tally, int id) {
  if (__atomic_sub_fetch(&objects[id].copies, 1, __ATOMIC_RELAXED) > 0 || !id) return;
  if (!tally->reported) onDestroyed(id);
  if (tally->member && variables[tally->member].holder == tally) endVariable(tally->member);
}

Tally::Tally(int id, void* object) : id(id), object(object) { beforeConstruction(), join(this, id); }

Tally::Tally(const Tally& other) : Tally(other.id, (char*)this - ((const char*)&other - (char*)other.object)) {}

Tally& Tally::operator=(const Tally& other) { return renumber(other.id), *this; }
MayThrow& MayThrow::operator=(const MayThrow&) { return beforeConstruction(), *this; }

Tally::~Tally() { leave(this, id); }

void Tally::renumber(int to) {
  int from = id;
  join(this, to);
  leave(this, from);
}
}

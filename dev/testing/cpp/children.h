// Classes whose members return children, and owners with no destructor. Each is sound until a fault is switched on.
#pragma once
#include "fault.h"
#include <cassert>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

// Only a garden makes a plant. It dies with the garden, and must not be used once it is uprooted.
class Plant {
  friend class Garden;
  Plant() = default;
  ~Plant() { std::free(label); }
  char* label = nullptr;

 public:
  void setLabel(const char* text) {
    if (fault("a setter that frees before it copies")) std::free(label), label = nullptr;
    char* copy = strdup(text);
    if (!copy) return;
    if (!fault("a child that loses its label")) std::free(label);
    label = copy;
  }
  const char* getLabel() const { return label; }
};

class Garden {
 public:
  Garden() = default;
  Garden(const Garden&) = delete;
  ~Garden() { clear(); for (Plant* each : spare) delete each; }
  Plant* sow() {
    plants.reserve(plants.size() + 1), spare.reserve(plants.size() + spare.size() + 1);
    if (spare.empty()) spare.push_back(new Plant);
    return plants.push_back(spare.back()), spare.pop_back(), sown = plants.back();
  }
  void uproot(Plant* plant) {
    for (auto& each : plants) if (each == plant && !fault("a removal that leaves the child listed")) { each = plants.back(), plants.pop_back(); break; }
    delete plant;
  }
  // The plants go to a free list, where no sanitizer can tell that they are dead.
  void clear() { while (!plants.empty()) spare.push_back(plants.back()), plants.pop_back(); }
  // The next call frees the last report.
  const char* report() const { return (last = std::make_unique<std::string>(40, 'x'))->c_str(); }
  const Plant* newest() const { return plants.empty() && !fault("a getter that keeps a freed child") ? nullptr : plants.empty() ? sown : plants.back(); }
  void note(const char* text) { notes += text[0]; }

 private:
  std::vector<Plant*> plants, spare;
  mutable std::unique_ptr<std::string> last;
  int notes = 0;
  Plant* sown = nullptr;
};

// A branch that is detached is the caller's, and one that is adopted is the tree's.
class Tree {
 public:
  Tree() = default;
  Tree(const Tree& other) : name(other.name) { for (auto& each : other.branches) branches.push_back(std::make_unique<Tree>(*each)); }
  Tree& operator=(const Tree& other) {
    if (this != &other && fault("an assignment that clears before it copies")) branches.clear();
    Tree copy(other);
    return branches.swap(copy.branches), *this;
  }
  Tree* addBranch() { return branches.push_back(std::make_unique<Tree>()), branches.back().get(); }
  Tree* detachLast() {
    if (branches.empty()) return nullptr;
    Tree* last = branches.back().release();
    return branches.pop_back(), last;
  }
  void insertBranch(Tree* branch) { branches.reserve(branches.size() + 1), branches.emplace_back(branch); }
  std::size_t size() const { return branches.size(); }
  Tree& at(std::size_t index) { return *branches.at(index); }

 private:
  std::string name = std::string(30, 'x');
  std::vector<std::unique_ptr<Tree>> branches;
};

// A number stands for each listener, and must not be used after it is removed.
class Bell {
 public:
  Bell() = default;
  Bell(const Bell&) = delete;
  ~Bell() { for (auto& each : listeners) each.second.reset(); }
  int connect(std::function<void()> listener) { return listeners[++last] = std::make_shared<std::function<void()>>(listener), last; }
  void disconnect(int id) { assert(listeners.count(id)), listeners.erase(id); }
  void ring() {
    if (fault("a loop over listeners that may go")) for (auto& each : listeners) (*each.second)(), rung += each.first;
    else for (auto each : std::map(listeners)) (*each.second)();
  }

 private:
  std::map<int, std::shared_ptr<std::function<void()>>> listeners;
  int last = 0, rung = 0;
};

// It reads only what it has written itself, or a text that starts in the right way.
class Diary {
 public:
  Diary() = default;
  Diary(const Diary&) = delete;
  Diary& operator=(const Diary&) = delete;
  ~Diary() { delete[] pages, delete[] title; }
  void save(const char* path) const { if (FILE* file = std::fopen(path, "w")) std::fputc(7, file), std::fputs("0123456789", file), std::fclose(file); }
  bool load(const char* path) {
    std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path, "r"), std::fclose);
    if (!file || std::fgetc(file.get()) != 7) return false;
    char* fresh = new char[10];
    if (std::fread(fresh, 1, 10, file.get()) < 10) return fault("a short file that loses its buffer") || (delete[] fresh, false);
    return delete[] pages, pages = fresh, true;
  }
  void parse(const char* text) {
    if (std::strncmp(text, "title:", 6) != 0) return;
    char* fresh = new char[8];
    if (!fault("a second title that loses the first")) delete[] title;
    title = fresh;
  }
  void append(int day) {
    if (days.size() == 700 && fault("a leak after hundreds of calls")) new int;
    days.push_back(day);
  }

 private:
  char *pages = nullptr, *title = nullptr;
  std::vector<int> days;
};

// A counted handle, as C has them. A rope takes over the share of the one that is tied to it.
struct rope { int count; char* fibre; rope* next; };
inline rope* rope_new() {
  rope* it = (rope*)std::calloc(1, sizeof(rope));
  if (!it || (it->count = 1, it->fibre = (char*)std::malloc(16))) return it;
  if (!fault("a failed malloc that loses the struct")) std::free(it);
  return nullptr;
}
inline rope* rope_ref(rope* it) { return it->count += !fault("a ref that does not count"), it; }
inline void rope_unref(rope* it) {
  if (!it || --it->count > 0) return;
  rope_unref(it->next);
  if (!fault("an unref that forgets a field")) std::free(it->fibre);
  std::free(it);
}
inline void rope_tie(rope* it, rope* other) { rope_unref(it->next), it->next = other; }
inline rope* rope_get_next(rope* it) { return it->next; }

// The caller has the struct, and must not clear it unless its init has succeeded.
struct crate { int *slots, *marks; };
inline int crate_init(crate* it, int size) {
  if (size == 0 || !(it->slots = (int*)std::malloc(8))) return -1;
  return (it->marks = (int*)std::malloc(8)) ? 0 : (std::free(it->slots), -1);
}
inline bool crate_grow(crate* it, int size) {
  int* more = (int*)std::realloc(it->slots, size + 1);
  if (more || fault("a failed realloc that loses the block")) it->slots = more;
  return more;
}
inline void crate_clear(crate* it) { std::free(it->slots), std::free(it->marks); }

// An interface with a factory, as COM has them.
struct ILamp {
  virtual void AddRef() = 0;
  virtual void Release() = 0;
  virtual void Light() = 0;
};
inline ILamp* CreateLamp() {
  struct Lamp final : ILamp {
    int count = 1, *flame = nullptr;
    void AddRef() override { count++; }
    void Release() override { if (--count == 0) delete flame, delete this; }
    void Light() override { if (!flame || fault("a second light that loses the first")) flame = new int; }
  };
  return new Lamp;
}

/**
 * The C++ that calls of members use as arguments: elements, callables, buffers, files and blocks.
 * The driver and a stand-alone program get the same text, and only the entries that they mention.
 */

import { type Check, CHECKS } from "../driver/checks.ts";
import type { ElementKind } from "../forms/form.ts";
import { TEXTS } from "../guesses.ts";
import { hasOneOf, symbolsIn } from "./symbols.ts";

/** The value of an element that has been moved from. */
export const MOVED_FROM = -1;

const SPECIAL_MEMBERS: Record<ElementKind, string> = {
  "copies": `Element(const Element& other) : Tracked(other.copied()) {}
  Element(Element&& other) noexcept : Tracked(other.moved()) {}
  Element& operator=(const Element& other) { return set(other.copied()), *this; }
  Element& operator=(Element&& other) noexcept { return set(other.moved()), *this; }`,
  "only moves": `Element(Element&& other) noexcept : Tracked(other.moved()) {}
  Element& operator=(Element&& other) noexcept { return set(other.moved()), *this; }`,
  "move is a copy": `Element(const Element& other) : Tracked(other.copied()) {}
  Element& operator=(const Element& other) { return set(other.copied()), *this; }`,
};

const callable = (name: string, result: string, padding: string = ""): string =>
  `struct ${name} {
  Element state;${padding}
  template <class... A> ${result} operator()(A&&... all) const { int value = state.get(); return received(all...), calledBack(), ${result}(value < 0); }
};`;

export interface HelperOptions {
  element?: ElementKind;
  /** What an element derives from, for an intrusive pointer. */
  base?: string;
  /** The definition of `mayThrow` in a stand-alone program. Without one, the helpers are for a program of our own. */
  mayThrow?: string;
}

/** In our own programs, the driver says when an element is to throw. */
const DRIVER_THROWS = `}
namespace ownbench_harness { [[gnu::weak]] void beforeConstruction(); }
namespace testing {
inline void mayThrow() { if (ownbench_harness::beforeConstruction) ownbench_harness::beforeConstruction(); }`;

/** A callback of ours may have been meant to free a pointer that it is given, so that pointer is no leak. */
const DRIVER_RECEIVES = `}
namespace ownbench_harness { [[gnu::weak]] void excuse(const volatile void*, std::size_t); }
namespace testing {
template <class A> void receivedOne(const A& it, std::true_type) { if (ownbench_harness::excuse) ownbench_harness::excuse(&it, sizeof it); }
template <class A> void receivedOne(const A&, std::false_type) {}
inline void received() {}
template <class A, class... More> void received(const A& first, const More&... more) {
  readElement(first, 0);
  using Pointee = typename std::remove_pointer<A>::type;
  receivedOne(first, std::integral_constant<bool, std::is_pointer<A>::value && !std::is_const<Pointee>::value>());
  received(more...);
}`;

const DRIVER_CALLS_BACK = `}
namespace ownbench_harness { [[gnu::weak]] void onCallback(); }
namespace testing {
inline void calledBack() { if (ownbench_harness::onCallback) ownbench_harness::onCallback(); }`;

const PROGRAM_CALLS_BACK = `std::function<void()> onCallback;  // what the next callback is to do
inline void calledBack() { std::function<void()> body; body.swap(onCallback); if (body) body(); }`;

const DRIVER_CHECKS = `}
namespace ownbench_harness { [[gnu::weak]] void stopAt(int); }
namespace testing {
using Fault = int;
inline void check(bool holds, Fault fault) { if (!holds) ownbench_harness::stopAt(fault); }`;

const PROGRAM_CHECKS = `using Fault = const char*;
inline void check(bool holds, Fault fault) { if (!holds) std::fprintf(stderr, "%s\\n", fault), std::abort(); }`;

/** Each entry comes after those that it uses. A driver knows a fault by its number, and a stand-alone program says it in words. */
const helpersFor = (
  { element = "copies", base, mayThrow }: HelperOptions,
  symbols: ReadonlySet<string>,
  fault = (id: Check) => mayThrow ? JSON.stringify(CHECKS[id][1]) : Object.keys(CHECKS).indexOf(id),
): Record<string, string> => ({
  "check": mayThrow ? PROGRAM_CHECKS : DRIVER_CHECKS,
  "mayThrow": mayThrow ?? DRIVER_THROWS,
  "readElement":
    `template <class A> auto readElement(const A& it, int) -> decltype(void(it.home)) { it.get(); }
template <class A> void readElement(const A&, long) {}`,
  "received": mayThrow
    ? "template <class... A> void received(const A&... all) { bool read[] = {true, (readElement(all, 0), true)...}; (void)read; }"
    : DRIVER_RECEIVES,
  "calledBack onCallback": !mayThrow
    ? DRIVER_CALLS_BACK
    : symbols.has("onCallback")
    ? PROGRAM_CALLS_BACK
    : "inline void calledBack() {}",
  "Tracked liveCount": `// Each element that is alive has its address in this table.
const void* live[1 << 16];
int liveCount, lastSlot;
bool wasRelocated;
struct Tracked {
  int value;
  unsigned short slot;
  mutable const void* home;
  explicit Tracked(int value) : value(value) {
    require(live[slot] != this, ${fault("builtOver")});
    assert(liveCount < 60000);
    do slot = ++lastSlot; while (live[slot]);
    live[slot] = home = this, liveCount++;
  }
  ~Tracked() { requireLive(${fault("destroyedTwice")}), live[slot] = nullptr, liveCount--; }
  int get() const { return requireLive(${fault("usedWhenDead")}), value; }
  void set(int to) { get(), value = to; }
  int copied() const { return mayThrow(), get(); }
  int moved() { int was = get(); return value = ${MOVED_FROM}, was; }
  static void require(bool holds, Fault fault) { check(holds || !wasRelocated, ${
    fault("relocated")
  }), check(holds, fault); }
  void requireLive(Fault fault) const {
    if (home && home != this && live[slot] == home) live[slot] = home = this, wasRelocated = true;
    require(live[slot] == this, fault);
  }
};`,
  "Source": `struct Source : Tracked {  // converts to an Element
  explicit Source(int value = 0) : Tracked(value) {}
  Source(const Source& other) : Tracked(other.copied()) {}
  Source& operator=(const Source& other) { return set(other.copied()), *this; }
};`,
  "Element": `struct Element : ${base ? `${base}, ` : ""}Tracked {
  Element() : Tracked((mayThrow(), 0)) {}
  explicit Element(int value) : Tracked(value) {}
  ${
    symbols.has("Source")
      ? "Element(const Source& source) : Tracked(source.copied()) {}\n  "
      : ""
  }${SPECIAL_MEMBERS[element]}
  bool operator==(const Element& other) const { return get() == other.get(); }
  bool operator!=(const Element& other) const { return get() != other.get(); }
  bool operator<(const Element& other) const { return get() < other.get(); }
  friend std::size_t hash_value(const Element& element) { return element.get(); }
};
}
namespace std { template <> struct hash<testing::Element> { size_t operator()(const testing::Element& e) const { return e.get(); } }; }
namespace testing {`,
  "Callable": callable("Callable", "int"),
  "LargeCallable": callable("LargeCallable", "int", "\n  char padding[200];"),
  "Action": callable("Action", "void"),
  "Function": `template <class F> struct Function;
template <class R, class... A> struct Function<R(A...)> {
  static R call(A... all) { return received(all...), calledBack(), R(); }
  // Keys are told apart by their addresses.
  static int order(const void* a, const void* b, ...) { return (a > b) - (a < b); }
  static R compare(A... all) { return R(order(all...)); }
  static R equal(A... all) { return R(order(all...) == 0); }
};`,
  "asConst": "template <class T> const T& asConst(const T& value) { return value; }",
  "alive": "template <class T> T& alive(T&& element) { return element.get(), element; }",
  "unfreed":
    `// Reads through the pointer if it leads to freed memory, so that AddressSanitizer says so.
extern "C" int __asan_address_is_poisoned(const volatile void*);
extern "C" std::size_t __asan_get_free_stack(void*, void** frames, std::size_t most, int* thread);
template <class T> T* unfreed(T* it) {
  void* frame;
  if (it && __asan_address_is_poisoned(it) && __asan_get_free_stack((void*)it, &frame, 1, nullptr)) frame = (void*)long(*(const volatile char*)it);
  return it;
}`,
  "key": `// A different text of two letters for each number, at an address of its own.
inline char* key(int number) {
  static char lentMemory[4096 * 16 + 8192];
  char* it = lentMemory + number % 4096 * 16;
  return it[0] = '0' + number % 64, it[1] = '0' + number / 64 % 64, it;
}`,
  "rising": `template <class T> const T* rising() {
  static T lentMemory[8192];
  for (int i = 0; i < 64; i++) lentMemory[i] = T(i + 1);
  return lentMemory;
}`,
  "differing":
    `// Each of these fields has another value in each element, and no three elements lie on a line.
template <class T> T* differing() { static T lentMemory[8]; return lentMemory; }
template <class T, class F, class... More> T* differing(F T::*field, More... more) {
  T* all = differing<T>(more...);
  for (int i = 0; i < 8; i++) all[i].*field = F((sizeof...(more) % 2 ? i : i * i) + 1);
  return all;
}`,
  "filledIn":
    `// Settings in which each number that was 0 is \`number\`, and each null pointer to plain data leads to an array.
template <class F> void fillIn(F&, int, ...) {}
template <class F> auto fillIn(F& field, int number, int) -> typename std::enable_if<std::is_arithmetic<F>::value && (sizeof(F) > 1)>::type { if (!field) field = F(number); }
template <class F, class Plain = typename std::remove_const<F>::type>
auto fillIn(F*& field, int, int) -> typename std::enable_if<std::is_trivially_copyable<Plain>::value && std::is_default_constructible<Plain>::value>::type {
  static Plain lentMemory[1024];
  if (!field) field = lentMemory;
}
template <class T, class... F> T filledIn(int number, F... fields) {
  T it = T();
  return (void)std::initializer_list<int>{(fillIn(it.*fields, number, 0), 0)...}, it;
}`,
  "sample":
    `// A vector of six, also of other vectors. Numbers differ, and points make a convex polygon.
template <class T> auto sampleOf(T*, int at, long) -> typename std::enable_if<std::is_arithmetic<T>::value, T>::type { return T(at + 1); }
template <class T> auto sampleOf(T* it, int at, long) -> decltype(it->x = 1, it->y = 1, T()) { T point = T(); return point.x = 10 * at, point.y = 10 * at * at, point; }
template <class T> T sampleOf(T*, int, ...) { return T(); }
template <class T> std::vector<T> sampleOf(std::vector<T>*, int, int) {
  std::vector<T> all;
  for (int at = 0; at < 6; at++) all.push_back(sampleOf((T*)nullptr, at, 0));
  return all;
}
template <class T> T sample() { return sampleOf((T*)nullptr, 0, 0); }`,
  "Calls":
    "template <class F, F function> struct Calls { template <class T> void operator()(T* it) const { function(it); } };",
  "nth": `template <class C> auto nth(C& all, int index) -> decltype(all.begin()) {
  auto each = all.begin();
  while (index-- > 0) ++each;
  return each;
}`,
  "countOf":
    `template <class C> auto countOf(C& all) -> decltype(void(all.begin() != all.end()), 0) {
  int count = 0;
  for (auto each = all.begin(); each != all.end() && count < 100000; ++each) count++;
  return count;
}`,
  "lent": `// Memory that the class may use, and must not free.
template <class T, int N> T* lent() { static T lentMemory[N]; return lentMemory; }`,
  "buffer":
    `// The same for a buffer, which an object may keep for itself. With "back", it is one that was given before.
template <class T, bool isForMember> T* buffer(int back = -1) {
  alignas(64) static T lentMemory[32][8192];
  static unsigned last;
  return lentMemory[(back < 0 ? ++last : last - back) % 32];
}`,
  "copyOf": `inline char* copyOf(const char* text) {
  static char lentMemory[32][16384];
  static unsigned last;
  return std::strcpy(lentMemory[++last % 32], text);
}`,
  "wide": `inline const wchar_t* wide(const char* text) {
  static wchar_t lentMemory[32][16384];
  static unsigned last;
  wchar_t* it = lentMemory[++last % 32];
  for (int i = 0; (it[i] = (unsigned char)text[i]); i++) {}
  return it;
}`,
  "withText":
    `template <class T> T* withText(T* bytes) { return std::strcpy((char*)bytes, "some text"), bytes; }`,
  "slot filled holding": `template <class T> T** slot() { static T* pointer; return &pointer; }
template <class T> T** holding(T* pointer) { return *slot<T>() = pointer, slot<T>(); }
template <class T> T* filled() { T* pointer = *slot<T>(); return *slot<T>() = nullptr, pointer; }`,
  "scratchFile": `inline const char* scratchFile() {
  static const char text[8192] = ${JSON.stringify(TEXTS.file)};
  int file = open("repro-file", O_WRONLY | O_CREAT, 0600);
  return (void)!write(file, text, sizeof text), syscall(SYS_close, file), "repro-file";
}`,
  "fileWith": `inline const char* fileWith(const char* bytes, std::size_t size) {
  int file = (std::remove("repro-data"), open("repro-data", O_WRONLY | O_CREAT, 0600));
  return (void)!write(file, bytes, size), syscall(SYS_close, file), "repro-data";
}`,
  "newPath": `inline const char* newPath() { return std::remove("repro-new"), "repro-new"; }`,
  "damaged":
    `// A copy of the file that an earlier call wrote. At that many 64ths of its length, it is cut short or has a byte changed.
inline const char* damaged(int place, bool isCut) {
  static char bytes[1 << 16];
  int file = open("repro-new", O_RDONLY);
  long size = read(file, bytes, sizeof bytes), at = size > 0 ? size * (place % 64) / 64 : 0;
  return syscall(SYS_close, file), bytes[at]++, fileWith(bytes, isCut || size < 0 ? at : size);
}`,
  "scratchFolder":
    `inline const char* scratchFolder() { return mkdir("repro-folder", 0700), "repro-folder"; }`,
  "newDescriptor": "inline int newDescriptor() { return open(scratchFile(), O_RDWR); }",
  "lentDescriptor": `inline int lentDescriptor() {
  static int first = newDescriptor(), lentOne = fcntl(first, F_DUPFD, 500), closed = syscall(SYS_close, first);
  return lentOne;
}`,
  "lentFileWith": `inline FILE* lentFileWith(const char* bytes, std::size_t size) {
  static FILE* file = fdopen(fcntl(lentDescriptor(), F_DUPFD, 500), "r+");
  return std::rewind(file), (void)!ftruncate(fileno(file), 0), std::fwrite(bytes, 1, size, file), std::rewind(file), file;
}`,
  "Block forgetBlocks": `extern "C" void* __asan_region_is_poisoned(void*, std::size_t);
// Memory that a pool has handed out. No other block may overlap it until it is taken back.
struct Block {
  char* start;
  std::size_t count, size, alignment;
  Block* next = all();
  Block(const volatile void* block, std::size_t count, std::size_t each, std::size_t alignment)
    : start((char*)block), count(count), size(count * each), alignment(alignment) {
    check(std::size_t(start) % alignment == 0, ${fault("misaligned")});
    for (Block* other = all(); start && size && other; other = other->next) {
      check(!other->start || !other->size || start + size <= other->start || other->start + other->size <= start, ${
    fault("overlap")
  });
    }
    check(!start || !__asan_region_is_poisoned(start, size), ${fault("outsidePool")});
    all() = this;
  }
  Block(const Block&) = delete;
  ~Block() { Block** link = &all(); while (*link != this) link = &(*link)->next; *link = next; }
  template <class T> T* take() { void* block = start; return start = nullptr, static_cast<T*>(block); }
  static Block*& all() { static Block* newest; return newest; }
};
inline void forgetBlocks() { for (Block* each = Block::all(); each; each = each->next) each->start = nullptr; }`,
});

/** The helpers that `code` refers to, with those that they need, in the namespace `testing`. */
export function testingHelpersOf(code: string, options: HelperOptions): string {
  const needed: string[] = [];
  const symbols = new Set(
    [...symbolsIn(code)].flatMap((name) => name.startsWith("testing::") ? name.slice(9) : []),
  );
  const helpers = helpersFor(options, symbols);
  for (const [names, text] of Object.entries(helpers).toReversed()) {
    if (!hasOneOf(symbols, names)) continue;
    needed.unshift(text);
    for (const name of symbolsIn(text)) symbols.add(name);
  }
  const text = needed.join("\n");
  return text && `namespace testing {\n${text}\n}`.replace("\nnamespace testing {\n}", "");
}

// Keeps the results whose owner we do not know. The search for leaks starts from these too, so a
// value that the caller may have to free is excused, with what it points to, and nothing else is.
#pragma once
#include "leaks.h"
#include "resources.h"
#include "tables.h"

extern "C" void* __asan_region_is_poisoned(void*, std::size_t);

namespace ownbench_harness {

constexpr std::size_t MOST_RECENT = 1024;

// The excused words. Those from `settled` upward belong to the run that is under way.
static Address* excused;
static std::size_t excusedCount, settled;
// For each excused word that is a new block which its object kept a pointer to, the operation that returned it.
constexpr int NOT_KEPT = -1;
static int* keptBy;
// For each operation, whether a result of it has been freed with its object. All programs share this.
static bool* isFreedWithOwner;
// The first blocks that the running call has allocated.
static Address* recent;
static std::size_t recentCount;

static void startWatchingResults() {
  excused = newTable<Address>(MOST_BLOCKS), keptBy = newTable<int>(MOST_BLOCKS), recent = newTable<Address>(MOST_RECENT);
  isFreedWithOwner = newTable<bool>(1 << 20, MAP_SHARED);
  __sanitizer_install_malloc_and_free_hooks([](const volatile void* block, std::size_t) {
    std::size_t index = __atomic_fetch_add(&recentCount, 1, __ATOMIC_RELAXED);
    if (index < MOST_RECENT) recent[index] = Address(block);
  }, [](const volatile void*) {});
}

static bool isRecent(Address block) { return std::count(recent, recent + std::min(recentCount, MOST_RECENT), block) > 0; }
static Range storageOf(int variable) { return {Address(variables[variable].place), Address(variables[variable].place) + variables[variable].size}; }
static bool isIn(Range range, Address word) { return word >= range.start && word < range.end; }

static void excuseWord(Address word, int row = NOT_KEPT) {
  if (word && excusedCount < MOST_BLOCKS) keptBy[excusedCount] = row, excused[excusedCount++] = word;
}

void excuse(const volatile void* value, std::size_t size) {
  for (std::size_t at = 0; at < size; at += sizeof(Address)) {
    Address word = 0;
    for (std::size_t i = 0; i < sizeof word && at + i < size; i++) ((char*)&word)[i] = ((const volatile char*)value)[at + i];
    excuseWord(word);
  }
}

// An object frees its own blocks, and with them our only way to what they pointed to. So all are excused at once.
void excuseDeeply(const volatile void* value, std::size_t size, int sharesWith) {
  const std::size_t first = excusedCount;
  excuse(value, size);
  const std::size_t ownWords = excusedCount;
  Reach reach({Address(value), Address(value) + size});
  reach.walk([&](Address word) {
    if (!sizeOfBlock(word) || reach.has(word)) return word;
    for (const int* each = (int*)word; Address(each + 1) <= word + sizeOfBlock(word); each++) {
      if (*each >= FIRST_DESCRIPTOR && *each < OUR_DESCRIPTORS) excuseWord(*each);
    }
    return excuseWord(word), word;
  });
  if (!sharesWith || excusedCount == ownWords) return;
  // What the result shares with its maker is counted by the two, and is not the caller's to free.
  Reach shared(storageOf(sharesWith));
  shared.walk([](Address word) { return word; });
  for (std::size_t each = first; each < excusedCount; each++) if (shared.has(excused[each])) excused[each] = 0;
}

void excuseContents(int variable) {
  const Variable& it = variables[variable];
  if (!it.destroy) excuseWord(Address(it.place));
  // A smart pointer frees its own object, so only what that object holds is excused.
  const std::size_t held = it.object != it.place ? sizeOfBlock(Address(it.object)) : 0;
  excuseDeeply(held ? it.object : it.place, held ? held : it.size, 0);
}

// A new block that its object keeps is that object's if an earlier one of the same operation was freed with its object.
// With `keepingIsEnough`, it is also if the object keeps two of them. One alone may only be "the last".
void excuseUnlessKept(const volatile void* result, const Command& command, bool keepingIsEnough, bool mayUnlinkItself) {
  const Address block = Address(result);
  const Range owner = storageOf(command.operand(0));
  if (!sizeOfBlock(block) || !isRecent(block)) return excuseWord(block);
  Reach kept(owner);
  kept.walk([](Address word) { return word; });
  if (!kept.has(block)) return excuseWord(block);
  if (isFreedWithOwner[command.row]) return;
  if (mayUnlinkItself) {
    eachWord({block, block + sizeOfBlock(block)}, [&](Address word) { keepingIsEnough &= !isIn(owner, word) && (!sizeOfBlock(word) || isRecent(word)); });
  }
  bool isOwned = false;
  for (std::size_t each = settled; keepingIsEnough && each < excusedCount; each++) {
    if (keptBy[each] == command.row && (!excused[each] || kept.has(excused[each]))) isOwned = true, excused[each] = 0;
  }
  if (!isOwned) excuseWord(block, command.row);
}

// Call it before and after an object ends. The results that go in between were its own.
void watchOwnerEnd(bool hasEnded) {
  for (std::size_t each = settled; each < excusedCount; each++) {
    if (keptBy[each] == NOT_KEPT || !excused[each] || sizeOfBlock(excused[each])) continue;
    if (hasEnded) isFreedWithOwner[keptBy[each]] = true;
    keptBy[each] = NOT_KEPT;
  }
}

// Whether two variables point to each other, or to one block.
static bool areLinked(int one, int other) {
  bool isLinked = false;
  Reach first(storageOf(one));
  first.walk([&](Address word) { return isLinked |= isIn(storageOf(other), word), word; });
  Reach(storageOf(other)).walk([&](Address word) { return isLinked |= isIn(storageOf(one), word) || first.has(word), word; });
  return isLinked;
}

static bool isUnfreed(Address word) { return word >> 32 && !(word >> 47) && !__asan_region_is_poisoned((void*)word, 1); }

// Forgets the words of the last run that point to freed memory, before the heap uses that again.
static void settleResults() {
  excusedCount = settled = std::remove_if(excused + settled, excused + excusedCount, [](Address word) { return !isUnfreed(word); }) - excused;
}

// How many excused words point to memory that is neither freed nor static.
static int unfreedResults() {
  return std::count_if(excused, excused + excusedCount, [](Address word) {
    bool isStatic = false;
    eachSegment([&](const dl_phdr_info& info, const ElfW(Phdr)& segment) {
      isStatic |= isIn({info.dlpi_addr + segment.p_vaddr, info.dlpi_addr + segment.p_vaddr + segment.p_memsz}, word);
    });
    return !isStatic && isUnfreed(word);
  });
}

// How many open descriptors are among the excused words. A word has room for two.
static int openResults() {
  bool isGiven[OUR_DESCRIPTORS] = {};
  for (const int* each = (int*)excused; each != (int*)(excused + excusedCount); each++) {
    if (*each >= FIRST_DESCRIPTOR && *each < OUR_DESCRIPTORS) isGiven[*each] = isOpen(*each);
  }
  return std::count(isGiven, isGiven + OUR_DESCRIPTORS, true);
}
}

// Finds out how a leaked block was lost. After each call of a program, it notes where the pointer to each block is kept.
#pragma once
#include "results.h"

extern "C" std::size_t __asan_get_free_stack(void* block, void** frames, std::size_t most, int* thread);

namespace ownbench_harness {

// These numbers are those of Loss in program/program.ts.
enum How { NEVER_STORED, OVERWRITTEN, HOLDER_FREED, OWNER_ENDED };

// A block was last seen through the word `slot`, which is in the block `holder`, or `offset` bytes into the object of `variable`.
struct Followed { Address block, slot, holder, replacement; int variable, offset, seenIn, lostIn; How how; bool isUnderLost; };
constexpr std::size_t MOST_FOLLOWED = 1 << 20;
static Followed* followed;

static Followed& followedAt(Address block) {
  if (!followed) followed = newTable<Followed>(2 * MOST_FOLLOWED);
  std::size_t at = block / 16 % (2 * MOST_FOLLOWED);
  while (followed[at].block && followed[at].block != block) at = (at + 1) % (2 * MOST_FOLLOWED);
  return followed[at].block = block, followed[at];
}

// The operands are the number of the call, from 1, and then the variables that own something.
static void followBlocks(const Command& request, Range excused) {
  if (trackedCount > MOST_FOLLOWED) return;
  const int call = request.operand(0);
  TrackedBlocks blocks(excused);
  for (int each = 1; each < request.count; each++) {
    const Address* place = reinterpret_cast<Address*>(&variables[request.operand(each)].place);
    blocks.reach.add({Address(place), Address(place + 1)});
  }
  blocks.walk([&](Address block, Address slot) {
    Followed& it = followedAt(block);
    if (it.seenIn != call) it = {block, slot, blocks.around(slot), 0, 0, 0, call};
  });
  for (const Address block : blocks) {
    Followed& it = followedAt(block);
    for (int each = 1; it.seenIn == call && each < request.count; each++) {
      const Variable& owner = variables[request.operand(each)];
      if (it.holder && it.holder == Address(owner.object)) it.variable = request.operand(each), it.offset = it.slot - it.holder;
    }
    if (it.seenIn == call || it.lostIn) continue;
    const bool isGone = it.holder && !sizeOfBlock(it.holder);
    it.lostIn = call, it.how = !it.slot ? NEVER_STORED : !isGone ? OVERWRITTEN : it.variable ? OWNER_ENDED : HOLDER_FREED;
    const Address now = it.how == OVERWRITTEN && it.holder ? blocks.around(*reinterpret_cast<Address*>(it.slot)) : 0;
    it.replacement = now && isRecent(now) ? now : 0;
  }
}

// Of the blocks that were lost first, one that no other lost block leads to. It prints the stacks that go with it.
static const Followed* firstLoss(Range excused) {
  if (!followed) return nullptr;
  TrackedBlocks blocks(excused);
  blocks.walk([](Address, Address) {});
  for (const Address block : blocks) {
    if (blocks.reach.has(block)) continue;
    eachWord({block, block + sizeOfBlock(block)}, [&](Address word) {
      if (blocks.around(word) && blocks.around(word) != block) followedAt(blocks.around(word)).isUnderLost = true;
    });
  }
  const Followed* first = nullptr;
  const auto rankOf = [](const Followed* it) {
    const bool isHeldByLost = it->holder && followedAt(it->holder).lostIn && sizeOfBlock(it->holder);
    return ((long(it->lostIn) * 2 + isHeldByLost) * 2 + it->isUnderLost << 32) + it->offset;
  };
  for (const Address block : blocks) {
    const Followed* it = &followedAt(block);
    if (it->lostIn && !blocks.reach.has(block) && (!first || rankOf(it) < rankOf(first))) first = it;
  }
  if (!first) return nullptr;
  allocationOf(first->block).print("allocated");
  if (first->replacement) allocationOf(first->replacement).print("replaced");
  Stack freed = {};
  if (first->how == HOLDER_FREED) __asan_get_free_stack((void*)first->holder, freed.frames, Stack::MOST, nullptr), freed.print("freed");
  return first;
}
}

/** The faults that checks of our own find in C++. A driver reports each by its number in this list, as resources.h does. */
export const CHECKS = {
  closedTwice: ["second-close", "it closed a descriptor a second time"],
  fileClosedTwice: ["second-close", "it closed a FILE a second time"],
  closedAnothers: ["foreign-close", "it closed a descriptor that it had not opened"],
  unmappedTwice: ["second-unmap", "it unmapped memory a second time"],
  builtOver: ["element-lifetime", "an element was built over a live one"],
  destroyedTwice: ["element-lifetime", "an element was destroyed twice, or was never built"],
  usedWhenDead: [
    "element-lifetime",
    "an element was used after it was destroyed, or before it was built",
  ],
  relocated: ["relocated-element", "an element was copied bit by bit"],
  misaligned: ["bad-block", "a block is misaligned"],
  overlap: ["bad-block", "two blocks overlap"],
  outsidePool: ["poisoned-block", "a block lies outside the memory of its pool"],
} as const;

export type Check = keyof typeof CHECKS;

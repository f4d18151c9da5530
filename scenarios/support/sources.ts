/** The documents that the rules come from, by title. */
export const sources = {
  smartPointers: "Q&A: what a smart pointer is",
  go: "Q&A: pointers or values in Go",
  boost: "Boost shared_ptr documentation and FAQ (2003)",
  containers: "Q&A: ownership in containers and managers",
  lectureNotes: "Lecture notes: SmartPtr, shared_ptr, unique_ptr",
  libraryBoundary: "Q&A: shared_ptr across a library boundary",
  homeMade: "Q&A: home-made smart pointers and their bugs",
  com: "Q&A: COM pointers, C libraries and ownership conventions",
  doubleFrees: "Q&A: stack objects and double frees",
  standard: "The C++ standard, [util.smartptr] and [unique.ptr]",
  boostReference: "Boost.SmartPtr's reference",
  contract: "The ownbench contract",
  timings: "Boost's Smart Pointer Timings (Gavin Collings, 2000)",
} as const;

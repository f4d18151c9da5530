import { cppSearchHazards } from "./searches.ts";
import { cppMembers } from "./members.ts";
import { cppKindRules } from "./kinds.ts";
import { cppMemory } from "./memory.ts";
import type { CppScenario } from "./states.ts";
import { cppThreads } from "./threads.ts";

export const CPP_TOPICS: Record<string, CppScenario[]> = {
  "C++ members": cppMembers,
  "C++ arrays, deleters, values, observers and other classes": cppKindRules,
  "C++ memory and re-entry": cppMemory,
  "C++ calls of every member": cppSearchHazards,
  "C++ threads": cppThreads,
};

/** The rules for a class that claims `thread_safe`. threads/run.ts says how they are checked. */
import { CppViolation } from "../verdict/evidence.ts";
import type { Topic } from "../threads/programs.ts";
import { checkThreads, type ThreadFailure } from "../threads/run.ts";
import { cppRule } from "./members.ts";
import type { CppScenario } from "./states.ts";

function threadRule(topic: Topic, title: string, more: string[] = []): CppScenario {
  return {
    ...cppRule,
    id: `threads-${topic}`,
    title,
    requires: ["thread_safe", ...more],
    limitsItself: true,
    *run({ driver, build, ledger }) {
      const result =
        (yield checkThreads(driver.build, build.explorer!, topic, ledger.calls.timeScale)) as
          | string
          | ThreadFailure;
      if (typeof result === "string") ledger.covered = result;
      else {throw new CppViolation(
          "different pointers to one object to be safe on different threads",
          result.cause,
          { threads: result },
        );}
    },
  };
}

export const cppThreads: CppScenario[] = [
  threadRule(
    "copy",
    "Threads that copy, assign from and convert owners of one object lose no count",
  ),
  threadRule(
    "release",
    "Threads release the last owners: one destroys the object, and sees the others' writes",
  ),
  threadRule(
    "lock",
    "A lock on one thread never revives an object that another is destroying, and never fails while an owner lives",
    ["lock()"],
  ),
  {
    ...threadRule(
      "write",
      "A thread that writes to its copy of a value disturbs no other thread's copy",
      ["write through operator->"],
    ),
    semantics: ["value"],
  },
];

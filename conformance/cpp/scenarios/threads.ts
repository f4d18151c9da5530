/** The rules for a C++ pointer that claims `thread_safe`. Their steps are in threads/threads.cpp. */
import { runThreads } from "../threads/run.ts";
import { cppRule } from "./members.ts";
import { CppViolation } from "../program.ts";
import type { CppScenario } from "./states.ts";

function threadRule(name: string, title: string, more: string[] = []): CppScenario {
  return {
    ...cppRule,
    id: `threads-${name}`,
    title,
    requires: ["thread_safe", ...more],
    *run({ driver }) {
      const failure = (yield runThreads(driver.build, name)) as Awaited<
        ReturnType<typeof runThreads>
      >;
      if (failure === undefined) return;
      throw new CppViolation(
        "different pointers to one object to be safe on different threads",
        failure.cause,
        { threads: name, log: failure.log },
      );
    },
  };
}

export const cppThreads: CppScenario[] = [
  threadRule(
    "copy",
    "Two threads copy and release owners of one object, and make objects of their own",
  ),
  threadRule(
    "release",
    "Two threads release the last two owners: one destroys the object, and sees the other's writes",
  ),
  threadRule("lock", "A lock on one thread never revives an object that another is destroying", [
    "lock()",
    "operator bool",
  ]),
];

/** The rules for a C++ pointer that claims `thread_safe`. Their steps are in sandbox/cpp/threads.cpp. */
import { runThreads } from "../sandbox/cpp/run_threads.ts";
import { cppRule } from "./cpp_members.ts";
import type { Scenario } from "./support/scenario.ts";

function threadRule(name: string, title: string, more: string[] = []): Scenario {
  return {
    ...cppRule,
    id: `threads-${name}`,
    title,
    requires: ["thread_safe", ...more],
    *run({ ledger }) {
      const failure = (yield runThreads(ledger.cpp!.driver.build, name)) as Awaited<
        ReturnType<typeof runThreads>
      >;
      if (failure === undefined) return;
      ledger.cpp!.evidence = { threads: name, log: failure.log };
      ledger.fail(
        "different pointers to one object to be safe on different threads",
        failure.cause,
      );
    },
  };
}

export const cppThreads: Scenario[] = [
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

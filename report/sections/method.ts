import type { Flag } from "../../analysis/cells.ts";
import type { Result } from "../../analysis/result.ts";
import { list, type Section, section } from "../document.ts";

const ADVICE: Record<Flag, string> = {
  "noisy":
    "the interval is wider than about 10% either way, or the figure leans heavily on the correction for drift. Stop other work on the machine, and run without --quick or with more --rounds.",
  "optimized-away":
    "the compiler has probably removed some or all of the work. Do not quote the time as the cost of a handle that a program keeps: see the copy workload for that.",
};

/** What a reader must know before quoting a number. */
export function cautions(result: Result): Section[] {
  const flagged = Object.entries(ADVICE).flatMap(([flag, advice]) => {
    const count = result.cells.filter(({ flags }) => flags.includes(flag)).length;
    return count > 0
      ? [`${count} of ${result.cells.length} cells are flagged ${flag}: ${advice}`]
      : [];
  });
  const skipped = [...Map.groupBy(result.skipped, ({ reason }) => reason)].map(([reason, all]) => {
    const names = new Set(all.map(({ implementation }) => implementation));
    const families = new Set(all.flatMap(({ workload }) => workload?.split("/")[0] ?? []));
    return `Skipped ${[...names].join(", ")}${
      families.size > 0 ? ` on ${[...families].join(", ")}` : ""
    }: ${reason}`;
  });
  const printing = result.implementations.filter(({ printed }) => printed)
    .map(({ name, printed }) => `${name} prints ("${printed}"), and its times include the calls.`);
  return section("Flags and skips", "", list([...flagged, ...printing, ...skipped]));
}

export function interruption({ partial, rounds }: Result): Section[] {
  return section(
    "Partial run",
    "",
    partial ? [`This run was interrupted. Finished rounds: ${rounds}.`] : [],
  );
}

/** Whether libstdc++ counted atomically, as each process saw it. */
export function atomics({ cells }: Result): string[] {
  const seen = new Map(
    cells.filter((c) => c.implementation.startsWith("std-") && c.metrics?.atomic !== undefined)
      .map((cell) => [cell.implementation, cell.metrics!.atomic]),
  );
  return [...seen].map(([name, atomic]) =>
    `${name} counted ${atomic ? "atomically" : "without atomics"}`
  );
}

export function method(result: Result): Section[] {
  const { machine, versions, flags, commit, startedAt, seconds, rounds, seed } = result;
  const facts = [
    machine &&
    `Machine: ${machine.cpu}, ${machine.cores} cores, ${machine.memoryGiB} GiB, ${machine.os} ${machine.arch}`,
    ...Object.entries(versions).map(([tool, version]) => `${tool}: ${version}`),
    atomics(result).join("; "),
    flags &&
    `Mode: ${flags.mode}, ${flags.sliceMs} ms of samples in each process; V8 flags: ${
      flags.v8.join(" ")
    }`,
    startedAt &&
    `Started ${startedAt}; ${rounds} rounds in ${Math.round(seconds ?? 0)} s; seed ${seed}`,
    commit && `Commit: ${commit}`,
  ];
  return section("Method and machine", "", [
    "Each implementation, workload and round ran in a fresh process, one at a time, in shuffled order. A process counts once: its median sample, divided by a reference loop that was timed between the samples, to take out the machine's drift. A cell is the geometric mean of its processes, and its 95% interval is Student's t over them.",
    ...list(facts.filter((fact): fact is string => !!fact)),
  ]);
}

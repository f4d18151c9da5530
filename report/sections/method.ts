import { hasStates } from "../../bench/analysis/cells.ts";
import type { Flag } from "../../bench/analysis/cells.ts";
import { engineOf, processorOf, type Result } from "../../bench/analysis/result.ts";
import { familyOf } from "../../bench/workloads/ids.ts";
import { figure, list, type Section, section } from "../document.ts";
import { runNames } from "./common.ts";

const ADVICE: Record<Flag, string> = {
  "noisy":
    "measurements are noisy: the ratio to the baseline, or the time where there is no ratio, is uncertain by over 10%. Before you quote one, stop other work on the machine, and give it more time with --workload, and --minutes or --rounds.",
  "optimized-away":
    "times were optimized away. Do not quote such a time as the cost of a handle that a program keeps: see the copy workload for that.",
};

/** One line for those who missed the same workloads for the same reason. */
function skips({ cells, skipped }: Result): string[] {
  const timed = new Set(cells.map((cell) => `${cell.implementation}\n${familyOf(cell.workload)}`));
  const byFamily = Map.groupBy(
    skipped.filter(({ workload }) => workload !== undefined),
    (skip) => `${skip.implementation}\n${familyOf(skip.workload!)}`,
  );
  const each = Map.groupBy(skipped, (skip) => JSON.stringify([skip.implementation, skip.reason]));
  const lines = [...each.values()].map((own) => {
    const { implementation, reason } = own[0]!;
    // A family is named only if all of it was missed, and for this one reason.
    const missed = new Set(own.flatMap(({ workload }) => {
      if (workload === undefined) return [];
      const key = `${implementation}\n${familyOf(workload)}`;
      const whole = !timed.has(key) && byFamily.get(key)!.every((skip) => skip.reason === reason);
      return whole ? familyOf(workload) : workload;
    }));
    const where = missed.size > 0 ? ` on ${[...missed].join(", ")}` : "";
    return { implementation, rest: `${where}: ${reason}` };
  });
  return [...Map.groupBy(lines, ({ rest }) => rest)].map(([rest, same]) =>
    `Skipped ${same.map(({ implementation }) => implementation).join(", ")}${rest}`
  );
}

/** What a reader must know before quoting a number. */
export function cautions(result: Result, more: string[] = []): Section[] {
  const flagged = Object.entries(ADVICE).flatMap(([flag, advice]) => {
    const count = result.cells.filter(({ flags }) => flags.includes(flag)).length;
    return count > 0 ? [`${count} of ${result.cells.length} ${advice}`] : [];
  });
  const printing = result.implementations.filter(({ printed }) => printed)
    .map(({ name, printed }) => `${name} prints ("${printed}"), and its times include the calls.`);
  const narrowed = result.flags?.claims
    ? ["Beyond the hot paths, only the cells that a verdict rests on were timed (--claims)."]
    : [];
  return section(
    "Notes",
    "",
    list([...flagged, ...printing, ...narrowed, ...skips(result), ...more]),
  );
}

export function interruption({ partial, rounds }: Result): Section[] {
  return section(
    "Partial run",
    "",
    partial ? [`This run was interrupted. Finished rounds: ${rounds ?? "unknown"}.`] : [],
  );
}

/** Whether libstdc++ counted atomically, as each process saw it. */
export function atomics({ cells }: Result): string[] {
  const seen = new Map(
    cells.filter((c) =>
      /^std-(make-)?shared/.test(c.implementation) && c.metrics?.atomic !== undefined
    )
      .map((cell) => [cell.implementation, cell.metrics!.atomic]),
  );
  return [...seen].map(([name, atomic]) =>
    `${name} counted ${
      atomic
        ? "atomically"
        : "without atomics, as libstdc++ does until a process starts a second thread"
    }`
  );
}

function factsOf(result: Result): string[] {
  const { machine, versions, flags, commit, startedAt, seconds, rounds, seed } = result;
  const engine = engineOf(result);
  const facts = [
    `Engine: ${engine.name} ${engine.version}`,
    machine &&
    `Machine: ${
      processorOf(machine)
    }, ${machine.cores} cores, ${machine.memoryGiB} GiB, ${machine.os} ${machine.arch}`,
    ...Object.entries(versions).map(([tool, version]) => `${tool}: ${version}`),
    atomics(result).join("; "),
    flags &&
    `Mode: ${flags.mode}, ${flags.sliceMs} ms of samples in each process; V8 flags: ${
      flags.v8.join(" ") || "none"
    }`,
    startedAt &&
    `Started ${startedAt}; up to ${rounds ?? "?"} rounds in ${Math.round(seconds ?? 0)} s; seed ${
      seed ?? "?"
    }`,
    result.betweenRuns &&
    `The ratios to the baseline allow for ${figure(100 * result.betweenRuns)}% between runs`,
    commit && `Commit: ${commit}`,
  ];
  return facts.filter((fact): fact is string => !!fact);
}

const BY_STATE =
  "Each round starts a fresh process for each implementation, and they are sampled for a few milliseconds each, one running at a time. Only the samples from moments when the machine was quiet count, and the designs that were sampled together show which those were. Each 95% interval comes from leaving out some of the rounds at a time (the jackknife). Cells with a wide interval or an open verdict get more rounds.";
const PAIRED =
  "Each round starts a fresh process for each implementation, and they are sampled for a few milliseconds each, one running at a time. Every ratio is taken within a round, and its 95% interval is Student's t over the rounds. Cells with a wide interval or an open verdict get more rounds.";
const UNPAIRED =
  "Each implementation, workload and round ran in a fresh process, one after another. A process counts once, as its median sample over a reference loop's time. Each 95% interval is Student's t over the processes.";

export function method(runs: readonly Result[]): Section[] {
  const names = runNames(runs);
  return section("Method and machine", "", [
    ...new Set(runs.map((run) => hasStates(run) ? BY_STATE : run.flags?.turns ? PAIRED : UNPAIRED)),
    ...runs.flatMap((
      run,
      index,
    ) => [...runs.length > 1 ? [`${names[index]}:`] : [], ...list(factsOf(run))]),
  ]);
}

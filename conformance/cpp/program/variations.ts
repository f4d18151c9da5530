/** Runs a program again with one change, which may bring a fault out or explain it away. */
import { CHECKED, type Operation } from "../api/operation.ts";
import type { Driver } from "../driver/driver.ts";
import { stacksIn } from "../driver/stacks.ts";
import type { RunOptions } from "./runner.ts";
import { type Faulty, replay } from "./shrink.ts";
import { spread } from "../read/seeds.ts";
import { gives } from "./caller.ts";
import { type Call, type Execution, stepOf, throwsOnPurpose, type TracedCall } from "./program.ts";

/** How many of one call's mallocs are made to fail, and how many of a program's first calls get that. */
const MOST = { points: 48, calls: 20 };
/** After this many crashes, a member is taken not to test what `malloc` returns. */
const MOST_CRASHES = 3;

/** A copy or a move has no precondition, so an assert there is about the class's own state. It may forbid an assignment to itself, though. */
export function withoutAsserts(
  operations: Readonly<Record<string, Operation>>,
  { trace, diagnosis, discarded }: Execution,
): Call[] | undefined {
  const last = trace.at(-1);
  const { special = "constructor" } = last && operations[last.name]!.member || {};
  const applies = diagnosis?.cause === "assertion" && discarded?.kind === "precondition" &&
    special !== "constructor" && last!.operands[0] !== last!.operands[1];
  return applies ? trace.with(-1, { ...last!, ignoresAsserts: true }) : undefined;
}

/** An index that is far too large may land in a freed block by chance. A smaller one then runs off the end of a block, at the same line. */
export function isOutOfRange(
  driver: Driver,
  { trace, fault, log = "" }: Faulty,
  options: RunOptions,
): boolean {
  const { operations, binary } = driver.build;
  const lineIn = (log: string): string | undefined => stacksIn(log, binary).at[0]?.line;
  const last = trace.at(-1)!;
  return fault.kind === "use-after-free" &&
    operations[last.name]!.parameters.some(({ role }, at) =>
      role === "number" &&
      [1, 2, 3, 4].filter((each) => each < last.operands[at]!).some((smaller) => {
        const other = replay(
          driver,
          trace.with(-1, { ...last, operands: last.operands.with(at, smaller) }),
          options,
        );
        return other.diagnosis?.cause === "overflow" && lineIn(other.log!) === lineIn(log);
      })
    );
}

/** Makes each `malloc` of a call fail in turn. The object is then only destroyed. */
export class FailingMallocs {
  /** How many programs it has run. */
  programs = 0;
  /** For each operation, how often a call with each count of mallocs has been tried, and how often that crashed it. */
  readonly #tried = new Map<Operation, { counts: Map<number, number>; crashes: number }>();

  /** With `needsException`, only a class that answers with an exception is of interest. */
  constructor(
    readonly operations: Readonly<Record<string, Operation>>,
    readonly needsException: boolean,
  ) {}

  /** `run` runs one program, or gives `undefined` if the operation is to have no more. With `isThorough`, no call is taken for one that was tried before. */
  async tryOn(
    trace: readonly TracedCall[],
    isThorough: boolean,
    run: (program: Call[], operation: Operation) => Promise<Execution> | undefined,
  ): Promise<void> {
    if (trace.some(({ fails, during }) => fails || during)) return;
    for (const [index, call] of trace.slice(0, MOST.calls).entries()) {
      // A long run of calls is slow to make again.
      if (trace[index - 1]?.repeats) break;
      const operation = this.operations[call.name]!;
      const { member, result, parameters } = operation;
      const { mallocs = 0, reallocs, repeats, busiest } = call;
      const isOwn = member?.hasReceiver || member && (result?.type ?? CHECKED) === CHECKED;
      if (mallocs === 0 || !isOwn || gives(operation, call.operands)) continue;
      const tried = this.#tried.getOrInsert(operation, { counts: new Map(), crashes: 0 });
      // A call with about as many has probably taken the same path.
      const count = (mallocs < 5 ? mallocs : 2 + Math.ceil(Math.log2(mallocs))) *
        (reallocs ? -1 : 1);
      const times = tried.counts.get(count) ?? 0;
      if (times >= (mallocs < 5 ? 3 : 1) && !isThorough) continue;
      tried.counts.set(count, times + 1);
      // Of a call that is repeated, the step that allocates most is the one to fail.
      const steps = repeats && busiest || 0;
      const before = [...trace.slice(0, index), ...steps > 0 ? [{ ...call, repeats: steps }] : []];
      const operands = call.operands.map((each, at) => each + steps * stepOf(parameters[at]!));
      for (const point of spread(Array(Math.min(999, mallocs)).keys(), MOST.points)) {
        const fails = { what: "malloc", nth: point + 1, usual: call.value } as const;
        const execution = tried.crashes < MOST_CRASHES &&
          await run([...before, { ...call, repeats: undefined, operands, fails }], operation);
        if (!execution) break;
        this.programs++;
        if (execution.discarded) tried.crashes++;
        if (this.needsException && !execution.trace.some(throwsOnPurpose)) {
          tried.crashes = MOST_CRASHES;
        }
      }
    }
  }
}

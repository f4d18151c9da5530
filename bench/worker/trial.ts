/** Tries a user's workload on a built-in design, to find its own faults and what it is for. */
import { designs } from "../../impls/registry.ts";
import type { BoundedPoolOptions, PoolImplementation, Resource } from "../../impls/contract.ts";
import type { Target } from "../../conformance/loading/load.ts";
import { describeThrown } from "../../sandbox/thrown.ts";
import { ServiceError } from "../../sandbox/serve.ts";
import { type Method, OPERATIONS } from "../../scenarios/support/operations.ts";
import type { Complete } from "../../scenarios/support/scenario.ts";
import { DisposalCounter } from "../workload.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import { awaitAll } from "./wait.ts";
import { loadUserWorkload } from "./user_workload.ts";

/** The argument that each call spends. */
const SPENDS: Record<string, number> = {
  "release": 0,
  "move": 0,
  "assign": 0,
  "surrender": 0,
  "weak.release": 0,
  "precounted.detach": 0,
  "cycles.link": 1,
};
const ALWAYS = ["adopt", "get", "release"];

/** What the workload holds in place of a handle. */
class Token {
  spentAt: string | undefined;
  constructor(readonly handle: unknown, readonly madeAt: string) {}
}

class Checks {
  readonly live = new Set<Token>();
  /** The first misuse. It is kept here, since the workload may catch the error. */
  fault: string | undefined;
  calls = 0;
  opensPool = false;

  constructor(readonly module: Target) {}

  /** The innermost line of `error`'s stack that is in the workload's file. */
  lineOf(error: unknown = new Error()): string {
    const encoded = this.module.url.replace(/.*\//, "");
    const name = decodeURIComponent(encoded);
    const stack = String((error as Error)?.stack).replaceAll(`/${encoded}:`, `/${name}:`);
    const line = stack.split("\n").find((frame) =>
      frame.includes(`/${name}:`) && !frame.includes(import.meta.url)
    );
    return line ? `${name}:${line.match(/:(\d+):\d+\)?$/)?.[1]}` : "an unknown line";
  }

  /** `design` with only the operations in `wanted`, each behind the checks. */
  around(design: Complete, wanted: readonly string[]): Complete {
    const members = Object.entries(OPERATIONS).map(([name, operation]): [string, unknown] => {
      const member = Reflect.get(design, name);
      if (![...ALWAYS, ...wanted].some((each) => each.split(".")[0] === name)) {
        const refuse = (): never =>
          this.#fail(`calls ${name} at ${this.lineOf()}, and does not list it in requires`);
        return [name, operation.methods ? new Proxy({}, { get: () => refuse }) : refuse];
      }
      if (!operation.methods) return [name, this.#checked(name, operation, member.bind(design))];
      return [
        name,
        Object.fromEntries(
          Object.entries(operation.methods).filter(([method]) => member[method]).map((
            [method, about],
          ) => [method, this.#checked(`${name}.${method}`, about, member[method].bind(member))]),
        ),
      ];
    });
    return {
      name: design.name,
      semantics: design.semantics,
      ...Object.fromEntries(members),
      open: () => {
        this.opensPool = true;
        throw new Error("this is no pool");
      },
    } as unknown as Complete;
  }

  /** A pool design that notes each loan. The pool itself refuses a second release. */
  aroundPool(design: PoolImplementation): Complete {
    const open = (options: BoundedPoolOptions): object => {
      const pool = design.open(options);
      const loans = new Map<Resource, Token>();
      const lending =
        (acquire: (signal: AbortSignal) => Promise<Resource>) =>
        async (signal: AbortSignal): Promise<Resource> => {
          const line = this.lineOf();
          this.calls++;
          const resource = await acquire.call(pool, signal);
          loans.set(resource, new Token(resource, line));
          this.live.add(loans.get(resource)!);
          return resource;
        };
      const ending = (end: (resource: Resource) => unknown) => (resource: Resource): unknown => {
        this.live.delete(loans.get(resource)!);
        return end.call(pool, resource);
      };
      return {
        acquire: lending(pool.acquire),
        acquireOrAbort: lending(pool.acquireOrAbort!),
        release: ending(pool.release),
        discard: ending(pool.discard!),
        close: () => pool.close(),
      };
    };
    return { ...design, open } as unknown as Complete;
  }

  #fail(fault: string): never {
    throw new Error(this.fault ??= fault);
  }

  #spend(token: Token, line: string): void {
    token.spentAt = line;
    this.live.delete(token);
  }

  #checked(
    name: string,
    { parameters, returnsHandle }: Partial<Method>,
    call: (...args: unknown[]) => unknown,
  ): typeof call {
    return (...args) => {
      const line = this.lineOf();
      this.calls++;
      parameters?.split(", ").forEach((parameter, index) => {
        const token = args[index];
        if (token instanceof Token && token.spentAt) {
          const doing = name.endsWith("release")
            ? "releases a handle twice"
            : `gives ${name} a handle that is spent`;
          this.#fail(`${doing}, at ${line}; it was first released at ${token.spentAt}`);
        }
        if (/^(handle|target|source|owner|weak)$/.test(parameter) && !(token instanceof Token)) {
          this.#fail(`gives ${name} something that is not a handle, at ${line}`);
        }
      });
      const spent = args[SPENDS[name] ?? -1];
      if (spent instanceof Token) this.#spend(spent, line);
      const result = call(...args.map((each) => each instanceof Token ? each.handle : each));
      if (name === "openRegion") return this.#region(result as ReturnType<Complete["openRegion"]>);
      if (!returnsHandle && !(/^weak\.(create|lock)$/.test(name) && result !== undefined)) {
        return result;
      }
      const token = new Token(result, line);
      this.live.add(token);
      return token;
    };
  }

  /** Closing a region spends every handle to its members. */
  #region(region: ReturnType<Complete["openRegion"]>): unknown {
    const adopt = this.#checked(
      "adopt",
      { returnsHandle: true },
      (resource) => region.adopt(resource as never),
    );
    const members = new Set<unknown>();
    return {
      adopt(resource: unknown): unknown {
        const token = adopt(resource) as Token;
        members.add(token.handle);
        return token;
      },
      close: (): void => {
        const line = this.lineOf();
        region.close();
        for (const token of this.live) if (members.has(token.handle)) this.#spend(token, line);
      },
    };
  }
}

export interface Trial {
  /** What is wrong with the workload, to follow "it". */
  fault?: string;
  isForPools?: boolean;
  isAsync?: boolean;
  /** Whether `run` calls the design at all. */
  usesDesign?: boolean;
}

/** A timed process runs a workload for less than this. */
const LONG_RUN_MS = 600;

/** Runs the workload while `goesOn`, and finishes it. */
async function tryOn(
  design: Complete,
  checks: Checks,
  goesOn: (runs: number) => boolean,
): Promise<Trial> {
  const trial: Trial = {};
  let runs = 0;
  const go = async (): Promise<void> => {
    const workload = await loadUserWorkload(checks.module);
    const prepared = await workload.prepare(design, new DisposalCounter(true));
    for (; goesOn(runs); runs++) {
      await prepared.setUp?.();
      const before = checks.calls;
      const pending = prepared.run();
      trial.isAsync ||= pending instanceof Promise;
      await pending;
      trial.usesDesign ||= checks.calls > before;
      await prepared.tearDown?.();
      noteProgress();
    }
    await prepared.finish();
  };
  let problem;
  try {
    // A pool waits for ever for a loan that was never given back.
    await awaitAll([go()], () => runs + checks.calls);
  } catch (error) {
    if (error instanceof ServiceError) return { fault: error.message };
    problem = /expected \d+ disposals/.test(String(error))
      ? `leaves a resource undisposed, or disposes one itself: ${(error as Error).message}`
      : `threw ${describeThrown(error)} at ${checks.lineOf(error)}`;
    if (!/expected \d+ disposals|never settled/.test(String(error))) checks.fault ??= problem;
  }
  const [first] = checks.live;
  const leak = first &&
    `leaks: the handle that it makes at ${first.madeAt} is never released (${checks.live.size} in all)`;
  return { ...trial, fault: checks.fault ?? leak ?? problem };
}

/**
 * A few runs behind the checks, which are slow, and then a long one without them. If only the long
 * one fails, the checks get some more time to find the line.
 */
export async function tryWorkload(module: Target, handles: Complete): Promise<Trial> {
  const { requires = [] } = await loadUserWorkload(module);
  let pools: PoolImplementation | undefined;
  const checked = async (goesOn: (runs: number) => boolean): Promise<Trial> => {
    const checks = new Checks(module);
    const design = pools ? checks.aroundPool(pools) : checks.around(handles, requires);
    const trial = await tryOn(design, checks, goesOn);
    if (!checks.opensPool) return { ...trial, isForPools: !!pools };
    pools = await designs["async-pool"]!() as unknown as PoolImplementation;
    return checked(goesOn);
  };
  const forMs = (ms: number): () => boolean => {
    const until = performance.now() + ms;
    return () => performance.now() < until;
  };
  const trial = await checked((runs) => runs < 3);
  if (trial.fault) return trial;
  const { fault } = await tryOn(
    (pools ?? handles) as Complete,
    new Checks(module),
    forMs(LONG_RUN_MS),
  );
  if (!fault) return trial;
  const late = (await checked(forMs(4 * LONG_RUN_MS))).fault ?? fault;
  return { fault: `is sound for its first runs, and then ${late}` };
}

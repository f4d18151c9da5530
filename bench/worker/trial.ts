/** Runs a user's workload once on a design that is wrapped in checks, to find a leak or a second release. */
import type { Target } from "../../conformance/load.ts";
import { describeThrown } from "../../sandbox/thrown.ts";
import { ServiceError } from "../../sandbox/serve.ts";
import { type Method, OPERATIONS } from "../../scenarios/support/operations.ts";
import type { Complete } from "../../scenarios/support/scenario.ts";
import { DisposalCounter } from "../workload.ts";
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
    } as Complete;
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

/** What is wrong with the workload, to follow "it", if anything is. */
export async function tryWorkload(module: Target, design: Complete): Promise<string | undefined> {
  const checks = new Checks(module);
  try {
    const workload = await loadUserWorkload(module);
    const prepared = await workload.prepare(
      checks.around(design, workload.requires ?? []),
      new DisposalCounter(true),
    );
    // More than once, since a timed process runs it many times.
    for (let batch = 0; batch < 3; batch++) {
      await prepared.setUp?.();
      await prepared.run();
      await prepared.tearDown?.();
    }
    await Promise.resolve(prepared.finish()).finally(() => {
      const [first] = checks.live;
      if (first) {
        checks.fault ??=
          `leaks: the handle that it makes at ${first.madeAt} is never released (${checks.live.size} in all)`;
      }
    });
  } catch (error) {
    if (error instanceof ServiceError) return error.message;
    const isCount = /expected \d+ disposals/.test(String(error));
    checks.fault ??= isCount
      ? `leaves a resource undisposed, or disposes one itself: ${(error as Error).message}`
      : `threw ${describeThrown(error)} at ${checks.lineOf(error)}`;
  }
  return checks.fault;
}

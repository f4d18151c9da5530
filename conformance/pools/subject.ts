import { describeThrown } from "../../sandbox/thrown.ts";
import { properties, type Shape, shapeOf, typeOf } from "../loading/shape.ts";
import { poolScenarios } from "./scenarios.ts";
import type {
  AnyImplementation,
  PoolImplementation,
  PoolSettings,
  Resource,
} from "../../impls/contract.ts";
import { ignoringErrors } from "../../scenarios/support/violation.ts";
import type { Subject } from "../kinds/subject.ts";
import { poolHazards } from "./hazards.ts";
import { type PoolContext, PoolMonitor } from "./monitor.ts";
import { POOL_OPERATIONS } from "./operations.ts";
import { settingRules } from "./settings_rules.ts";
import { runSchedule } from "./programs.ts";

export interface PoolShape extends Shape {
  /** The shape of what `open` returns, or what it threw. */
  opened?: Shape | string;
  settings?: string[];
}

/** A pool's methods can be seen only on one that is open, so this opens one and closes it again. */
function openedShape(impl: PoolImplementation): Shape | string {
  const create = (): Promise<Resource> =>
    Promise.resolve({ refs: 0, [Symbol.dispose]() {} } as Resource);
  try {
    const pool = impl.open({
      max: 1,
      create,
      destroy: () => Promise.resolve(),
      validate: () => Promise.resolve(true),
    });
    const members = typeOf(pool) === "object"
      ? [
        ...properties(pool),
        ...Object.keys(POOL_OPERATIONS).map((key) => [key, Reflect.get(pool, key)]),
      ]
      : [];
    // What goes wrong in closing is for the scenarios to find.
    ignoringErrors(() => pool.close());
    const present = members.filter(([, value]) => value !== undefined);
    return {
      kind: typeOf(pool),
      members: Object.fromEntries(present.map(([key, value]) => [key, typeOf(value)])),
      offered: [],
    };
  } catch (error) {
    return describeThrown(error);
  }
}

export function poolSubject(impl: AnyImplementation): Subject {
  const design = impl as unknown as PoolImplementation;
  return {
    impl,
    scenarios: [...poolScenarios, ...poolHazards, ...settingRules],
    stopsClock: true,
    mayThrowLater: true,
    shape: (): PoolShape => ({
      ...shapeOf(design),
      // Anything but a list by that name is the plug-in's own.
      settings: Array.isArray(design.settings) ? design.settings.map(String) : undefined,
      opened: typeof design.open === "function" ? openedShape(design) : undefined,
    }),
    *run(scenario, context) {
      yield* scenario.run({ ...context, design } as PoolContext) ?? [];
    },
    *runSteps(steps, context, taken) {
      yield runSchedule(context as PoolContext, steps, taken);
    },
    helpers: (context) => ({
      openPool: (max: number, settings?: PoolSettings) =>
        PoolMonitor.open(context as PoolContext, max, settings),
    }),
  };
}

import * as v from "valibot";
import { analyse } from "../../bench/analysis/analyse.ts";
import { ResultSchema } from "../../bench/analysis/result.ts";

/**
 * A result from made-up times: `{ design: { workload: ns, or the ns or the samples of each process } }`. A single
 * figure becomes six processes within `spread` of it, in an order that differs from cell to cell.
 */
export function madeUp(times, { spread = 0.01, records = {}, reference = 1, ...fields } = {}) {
  const implementations = Object.keys(times).map((name) => ({
    name,
    runtime: "v8",
    guarantees: [],
    scenarios: [],
    ...name === "raw" ? { role: "floor" } : { role: "design", semantics: "shared", conforms: true },
    ...records[name],
  }));
  let cell = 0;
  const signs = () => [1, -1, 1, 1, -1, -1].map((_, i, all) => all[(i + cell) % 6]);
  const sampled = Object.entries(times).flatMap(([implementation, byWorkload]) =>
    Object.entries(byWorkload).flatMap(([workload, ns]) =>
      (Array.isArray(ns) ? ns : (cell++, signs()).map((sign) => ns * (1 + spread) ** sign))
        .map((time, i) => (
          { implementation, workload, round: i + 1, samples: [time].flat(), reference: [reference] }
        ))
    )
  );
  const workloads = [...new Set(sampled.map(({ workload }) => workload))].map((id) => ({ id }));
  const analysis = analyse(sampled, { implementations }, workloads);
  return v.parse(ResultSchema, { format: 1, implementations, ...analysis, ...fields });
}

export function near(actual, expected, tolerance = 1e-3) {
  if (!(Math.abs(actual - expected) <= tolerance)) throw new Error(`${actual} is not ${expected}`);
}

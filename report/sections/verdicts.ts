import type { Judged, Result } from "../../analysis/result.ts";
import {
  type Entry,
  figure,
  intervalEntry,
  range,
  type Section,
  section,
  table,
} from "../document.ts";
import { runtimeName } from "./common.ts";

const TONES = { "holds": "good", "does not hold": "bad", "inconclusive": "unsure" } as const;

function verdictEntry(claim: Judged | undefined): Entry {
  if (claim === undefined) return "";
  const { verdict, ratio, runtime } = claim;
  const where = runtime === "v8" ? "" : `${runtimeName(runtime)}: `;
  return {
    text: verdict,
    tone: TONES[verdict],
    note: `${where}${figure(ratio.value)}×, ${range(ratio)}`,
  };
}

export function verdicts({ claims }: Result): Section[] {
  const native = claims.some(({ runtime }) => runtime !== "v8");
  const rows = [...Map.groupBy(claims, ({ statement }) => statement)].map(([statement, judged]) => [
    statement,
    verdictEntry(judged.find(({ runtime }) => runtime === "v8")),
    ...native ? [verdictEntry(judged.find(({ runtime }) => runtime !== "v8"))] : [],
  ]);
  return section(
    "Verdicts",
    "The claims of Boost's FAQ and the other documents that this run can test. With each verdict are the ratio that decided it and its 95% interval.",
    table(["claim", "on V8", ...native ? ["in native code"] : []], rows),
  );
}

function testRows(judged: readonly Judged[], name: (claim: Judged) => Entry): Entry[][] {
  return judged.flatMap((claim) =>
    claim.tests.map(({ label, ratio, above, verdict }) => [
      name(claim),
      label,
      intervalEntry(ratio, "×"),
      { text: `${figure(above)}×`, sort: above },
      { text: verdict, tone: TONES[verdict] },
    ])
  );
}

const TEST_COLUMNS = ["time ratio", "measured", "must exceed", "verdict"];

export function rules({ claims }: Result): Section[] {
  return section(
    "The rules behind the verdicts",
    "A test holds if its whole interval is above its bar, and does not hold if its whole interval is below. A claim holds if all its tests do, and does not hold if any one does not.",
    table(
      ["claim", ...TEST_COLUMNS],
      testRows(claims, ({ id, source }) => ({ text: id, note: source })),
    ),
  );
}

export function speedTargets({ targets }: Result): Section[] {
  return section(
    "Against published libraries",
    "",
    table(["target", ...TEST_COLUMNS], testRows(targets, ({ statement }) => statement)),
  );
}

/**
 * The programs that chance seldom finds: `close`, an abort or a time-out comes while one of the
 * pool's own calls is under way. There is one for each call, each cause of it, and each way to end it.
 */
import type { PoolSettings } from "../../impls/contract.ts";
import type { ProgramStep } from "../programs/step.ts";
import { SWEEPS } from "./deadlines.ts";
import { SETTINGS } from "./operations.ts";
import type { Call } from "./resources.ts";

/** Steps, with the settings and the operations that they need. */
interface Part {
  steps: ProgramStep[];
  settings?: PoolSettings;
  needs?: string;
}

const { idleTimeout, acquireTimeout, createTimeout, validateTimeout } = SETTINGS;
const RUN: ProgramStep = ["run"];
const CALLER: ProgramStep[] = [["acquireOrAbort", "the caller"], RUN];
const BORROWER: ProgramStep[] = [["acquire", "the borrower"], ["finishAll"]];
const until = (call: Call): ProgramStep => ["passUntil", call, SWEEPS * idleTimeout];

/** Each way to get a call under way. */
const CAUSES: (Part & { call: Call })[] = [
  { call: "create", steps: CALLER },
  { call: "create", steps: [], settings: { min: 1 } },
  { call: "create", steps: [RUN], settings: { min: 1 } },
  { call: "create", steps: [RUN, ...CALLER], settings: { min: 1 } },
  {
    call: "create",
    steps: [...BORROWER, ["discard", "the borrower"], ["finish", "destroy"], until("create")],
    settings: { min: 1 },
    needs: "discard",
  },
  {
    call: "create",
    steps: [["warmUp"], ...CALLER, ["invalidate"], RUN, ["finish", "destroy"], RUN],
  },
  { call: "validate", steps: [["warmUp"], ...CALLER] },
  { call: "validate", steps: [...BORROWER, ...CALLER, ["release", "the borrower"], RUN] },
  { call: "destroy", steps: [["warmUp"], until("destroy")], settings: { idleTimeout } },
  { call: "destroy", steps: [["warmUp"], until("destroy"), ...CALLER], settings: { idleTimeout } },
  { call: "destroy", steps: [["warmUp"], until("destroy")], settings: { idleTimeout, min: 1 } },
  { call: "destroy", steps: [...BORROWER, ["discard", "the borrower"], RUN], needs: "discard" },
  {
    call: "destroy",
    steps: [...BORROWER, ...CALLER, ["discard", "the borrower"], RUN],
    needs: "discard",
  },
  { call: "destroy", steps: [["warmUp"], ...CALLER, ["invalidate"], RUN] },
  {
    call: "destroy",
    steps: [...CALLER, ["pass", 1.2 * createTimeout], ["finish", "create"], RUN],
    settings: { createTimeout },
  },
];

/** Each thing that can come meanwhile. */
const EVENTS: Part[] = [
  { steps: [["close"], ["wait", 100]] },
  { steps: [["abort", "the caller"], RUN], needs: "acquireOrAbort" },
  { steps: [["abort", "the caller"], RUN, ["close"], ["wait", 100]], needs: "acquireOrAbort" },
  ...[{ acquireTimeout }, { createTimeout }, { validateTimeout }, { idleTimeout }].flatMap(
    (settings): Part[] => {
      const pass: ProgramStep = ["pass", 1.3 * Object.values(settings)[0]!];
      return [{ steps: [pass], settings }, { steps: [pass, ["close"], ["wait", 100]], settings }];
    },
  ),
];

/** `offered` has the pool's operations and the settings that it honours. */
export function meetings(offered: readonly string[]): ProgramStep[][] {
  const isPossible = ({ settings = {}, needs }: Part): boolean =>
    [...Object.keys(settings), needs ?? []].flat().every((name) => offered.includes(name));
  const asOffered = ([type, ...args]: ProgramStep): ProgramStep => [
    type === "acquireOrAbort" && !offered.includes(type) ? "acquire" : type,
    ...args,
  ];
  return CAUSES.filter(isPossible).flatMap((cause) =>
    EVENTS.filter(isPossible).flatMap((event) => {
      const { call } = cause;
      const settings = { ...cause.settings, ...event.settings };
      const closes = event.steps.some(([type]) => type === "close");
      const ends: ProgramStep[] = [
        ["finish", call],
        // Published pools differ over a destroy that fails during a close, so that is a hazard.
        ...call === "destroy" && closes ? [] : [["fail", call] as const],
        ...call === "validate" ? [["invalidate"] as const] : [],
      ];
      return [1, 2].flatMap((max) =>
        ends.map((end): ProgramStep[] => [
          Object.keys(settings).length > 0 ? ["open", max, settings] : ["open", max],
          ...cause.steps.map(asOffered),
          ...event.steps,
          end,
          RUN,
        ])
      );
    })
  );
}

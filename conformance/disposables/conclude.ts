/** Finishes the verdict on a class: runs the program of each failure, and says whether a pass is earned. */
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { inParallel, runTool } from "../../sandbox/children.ts";
import { onDeno } from "../../sandbox/deno.ts";
import type { Target } from "../loading/load.ts";
import { type Failure, type Outcome, type Verdict, withFailures } from "../verdict/outcome.ts";
import { GENERATED } from "../verdict/rule.ts";
import { disposersOf, isDisposer, type Order, TRIED } from "./description.ts";
import { spellingsOf } from "./faults.ts";
import { SHOWN } from "./print.ts";

export interface ClassVerdict extends Verdict {
  members?: { called: number; of: number; notCalled: { name: string; reason: string }[] };
  notes?: string[];
}

/** Two file operations may finish in either order, so a program does not show such a race every time. */
const MOST_TRIES = 5;

const RIGHTS: Record<string, string> = {
  net: "use the network",
  run: "start a program",
  write: "write outside its scratch folder",
  ffi: "load a native library",
};

/** A host covers each of its ports, and a folder all that is in it. */
function covers(scope: string, value: string, permission: string): boolean {
  return value === scope || value.startsWith(permission === "net" ? `${scope}:` : join(scope, "/"));
}

/** What the class has asked for and was not granted. It may have caught the error, so we ask Deno's record. */
export function refusalsIn({ audit, scratch }: Order, grants: readonly string[]): string[] {
  // A process that was killed may have written half of its last line.
  const asked = Deno.readTextFileSync(audit).split("\n").slice(0, -1).map((line) =>
    JSON.parse(line)
  );
  const refused = asked.filter(({ permission, value }, at) => {
    // Deno records each read as a read and then a write.
    const isRead = permission === "write" && asked[at - 1]?.permission === "read" &&
      asked[at - 1].value === value;
    if (isRead || !Object.hasOwn(RIGHTS, permission)) return false;
    const grant = grants.find((each) => each.startsWith(`--allow-${permission}`));
    const scopes = [
      ...permission === "write" ? [scratch] : [],
      ...grant?.split("=")[1]?.split(",") ?? [],
    ];
    // The scratch folder is the current one.
    const isInside = permission === "write" && !/^\/|\.\./.test(value ?? "/");
    return grant !== `--allow-${permission}` && !isInside &&
      !scopes.some((each) => covers(each, String(value), permission));
  });
  return [...Map.groupBy(refused, ({ permission }) => permission)].map(([name, [{ value }]]) =>
    `it was not allowed to ${RIGHTS[name]}${
      value ? ` (${value})` : ""
    }; if that is safe, allow it with --allow-${name}`
  );
}

/** Runs the program of a failure, with Deno's record in `audit`. */
async function shows(
  { program, finding }: Failure,
  target: Target,
  audit: string,
  timeScale: number,
): Promise<boolean> {
  const { scratch, grants } = target.disposable as Order;
  const file = join(await Deno.makeTempDir({ dir: scratch }), "repro.mjs");
  await Deno.writeTextFile(file, program!);
  const { command, args, env } = onDeno({
    entry: pathToFileURL(file).href,
    module: { ...target, env: { ...target.env, DENO_AUDIT_PERMISSIONS: audit } },
    grants,
    v8Flags: ["--max-old-space-size=640"],
    memoryMb: 640,
    watchdog: false,
  });
  const [, path, line] = finding!.location!.match(/(.*):(\d+)$/)!;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const result = await runTool(command, args, {
      env,
      deadlineMs: 20_000 * Math.max(1, timeScale),
    });
    const [, frames] = result?.stderr.split(SHOWN) ?? [];
    if (spellingsOf(path!).some((each) => frames?.includes(`${each}:${line}:`))) return true;
    if (result?.past) break;
  }
  return false;
}

export async function conclude(
  verdict: Verdict,
  target: Target,
  timeScale: number,
): Promise<ClassVerdict> {
  const order = target.disposable as Order;
  const { name, declaredAt, methods } = order;
  const { tried = [], ...row }: Outcome & { tried?: string[] } =
    verdict.scenarios.find(({ id }) => id === GENERATED.id) ?? { id: "", status: "skipped" };
  if (!row.id) return { ...verdict, declaredAt };
  const refusals = refusalsIn(order, order.grants);
  const found = row.failures ?? [];
  // Each new process starts the record afresh, so the search's may lack a refusal that has caused a failure.
  const isShown = await inParallel(refusals.length > 0 ? [] : found, async (each) => {
    if (!each.program) return false;
    const audit = await Deno.makeTempFile({ dir: dirname(order.audit) });
    const hasShown = await shows(each, target, audit, timeScale);
    refusals.push(
      ...refusalsIn({ ...order, audit }, order.grants).filter((each) => !refusals.includes(each)),
    );
    return hasShown;
  });
  const failures = found.filter((_, at) => isShown[at] && refusals.length === 0);
  const doubts = found.filter((_, at) => !isShown[at] && refusals.length === 0)
    .map(({ finding, happened }) =>
      finding
        ? `${happened} (${finding.location}), but a stand-alone program does not show that`
        : happened
    );

  const names = [...new Set(methods.filter((each) => !isDisposer(each)).map(({ name }) => name))];
  const called = names.filter((each) => tried.includes(each));
  const notCalled = names.filter((each) => !called.includes(each));
  const shortfalls = [
    [
      !tried.includes(TRIED.made),
      "no program could make one; export a function that does from a module, and give that to --fixtures",
    ],
    [
      !tried.includes(TRIED.judged),
      "its dispose never settled, or each program ended in an uncaught error; --fixtures can show how it is used",
    ],
    [
      !tried.includes(TRIED.held),
      "it was never seen to hold a timer, a listener, a file, a watcher or a child, so a leak would pass; --fixtures can show how it is used",
    ],
    [
      2 * called.length < names.length,
      `only ${called.length} of its ${names.length} methods returned, which is fewer than half; show how it is used with --fixtures, or leave methods out with --exclude`,
    ],
  ] as const;
  const shortfall = row.status === "undecided" || failures.length > 0
    ? undefined
    : shortfalls.find(([applies]) => applies)?.[1];
  const reasons = [
    ...refusals,
    ...failures.length > 0 ? [] : doubts,
    ...shortfall ? [shortfall] : [],
  ];
  const outcome: Outcome = failures.length > 0
    ? withFailures(row, failures)
    : row.status === "fail"
    ? { id: row.id, status: "undecided", reason: reasons[0], seconds: row.seconds }
    : row;
  return {
    ...verdict,
    scenarios: [outcome],
    class: name,
    declaredAt,
    undecided: reasons.length > 0 ? reasons : undefined,
    members: {
      called: called.length + 1,
      of: names.length + 1,
      notCalled: notCalled.map((name) => ({ name, reason: "it never returned" })),
    },
    notes: reasons.length > 0 || failures.length > 0 ? [] : [
      `called ${
        [...new Set([...called, ...disposersOf(methods).map(({ name }) => name)])].join(", ")
      }${notCalled.length > 0 ? `; never returned: ${notCalled.join(", ")}` : ""}`,
    ],
  };
}

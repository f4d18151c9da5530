/** Turns what a program has shown into a finding: where the class acquired the resource, and what to say of it. */
import { basename } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Finding } from "../verdict/outcome.ts";
import { GENERATED } from "../verdict/rule.ts";
import type { Run } from "./run.ts";
import type { Fault, Harm, Resource } from "./watch/ledger.ts";

const OURS = ["../", "../../sandbox/"].map((folder) => new URL(folder, import.meta.url).href);

export interface Site {
  file: string;
  /** As `file:line`. */
  line: string;
  /** The function, unless all on the stack are anonymous. */
  name?: string;
}

/** The innermost frame in the class's own package, or else in any. A stack that has neither is the runtime's business. */
export function siteOf(stack: string, module: string): Site | undefined {
  const frames = [
    ...stack.matchAll(/^ +at (?:async )?(?:(new )?(.*?) \()?(file:.*?|\/.*?):(\d+):\d+\)?$/gm),
  ]
    .filter(([line, , , url]) =>
      !line.includes("eval at") && !OURS.some((folder) => url!.startsWith(folder))
    )
    .map(([, isNew, name = "", url, line]) => ({
      file: url!.startsWith("file:")
        ? fileURLToPath(url!.replace(/[#?]/g, encodeURIComponent))
        : url!,
      line,
      name: isNew
        ? "constructor"
        : name.replace(/ \[as .*|.*\._on(Timeout|Immediate)$/, "").match(/[\w$]+\]?$/)?.[0].replace(
          "]",
          "",
        ),
    }));
  const packageOf = (file: string): string =>
    file.match(/^.*\/node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? "";
  // A function with the name of a timer's only passes the call on, for many callers.
  const own = frames.filter(({ file, name }) =>
    packageOf(file) === packageOf(module) && name !== "setTimeout" && name !== "setInterval"
  );
  const [first, ...outer] = own.length > 0 ? own : frames;
  return first && {
    file: first.file,
    line: `${first.file}:${first.line}`,
    name: first.name ?? outer.find(({ name }) => name)?.name,
  };
}

/** The ways in which a stack may spell the name of a file: as in a path, or as in a URL. */
export const spellingsOf = (
  file: string,
): string[] => [...new Set([basename(file), basename(pathToFileURL(file).href)])];

const LEFT: Record<Resource, [what: string, fix: string]> = {
  timer: [
    "sets a timer that is still pending, and keeps the process alive,",
    "keep the timer, and clear it in the dispose and before it is set again",
  ],
  interval: [
    "starts an interval that still runs",
    "keep the interval, and clear it in the dispose and before it is started again",
  ],
  listener: [
    "adds a listener that is still there",
    "remove it in the dispose",
  ],
  descriptor: [
    "opens a file that is still open",
    "close it on every path, also if it opens only after the dispose has begun",
  ],
  watcher: [
    "starts a watcher that is still open",
    "close it on every path, also if it starts only after the dispose has begun",
  ],
  child: [
    "makes a child that is still alive",
    "dispose it on every path, also if it arrives late or another child throws",
  ],
};

const MISUSED: Record<Exclude<Harm, "leak">, [what: string, fix: string]> = {
  "released-twice": ["is closed twice", "forget it before it is closed"],
  "use-after-close": [
    "is used after its close, or closed while it is in use",
    "let what uses it finish first, and start nothing more",
  ],
};

export function findingOf(
  { harm, of: { resource, isCallers } }: Fault,
  site: Site,
  closer: Site | undefined,
  owner: string,
  { it, hasDisposeThrown }: Run,
): Finding & { rule: string } {
  // One close may be too early for the files of several openers.
  const name = (closer ?? site).name?.replace(/\W/g, "") || "anonymous";
  const rule = `${harm}-of-${resource}-in-${name}`;
  const who = site.name === "constructor"
    ? `the constructor of \`${owner}\``
    : site.name && site.name !== owner
    ? `\`${site.name}\` of \`${owner}\``
    : `\`${owner}\``;
  const [what, fix] = harm === "leak" ? LEFT[resource] : MISUSED[harm];
  const [when, afterError] = !it
    ? [
      "after the object has failed to be made",
      "release it before the error is thrown, or acquire it last",
    ]
    : hasDisposeThrown
    ? ["after the dispose has thrown", "release it first, or in a `finally`"]
    : ["after the dispose"];
  return {
    rule,
    id: `${harm}/${name}/${resource}`,
    summary: harm === "leak"
      ? `${who} ${what} ${when}`
      : resource === "child"
      ? `in ${who}, a child ${what.replaceAll("closed", "disposed")}`
      : `a file that ${isCallers ? `\`${owner}\` was given` : `${who} opens`} ${what}${
        closer ? `: it is first closed at ${closer.line}` : ""
      }`,
    fix: harm === "leak" && afterError || fix,
    location: site.line,
    site: `${harm} ${resource} ${site.line}`,
    shownBy: `${GENERATED.id}/${rule}`,
  };
}

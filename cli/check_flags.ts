/** The flags that `conformance` and `bench` share. */
import { UsageError } from "../sandbox/usage_error.ts";
import type { Arguments, Command } from "./command.ts";
import { type Known, knownFailuresOf } from "./known_failures_file.ts";
import { userPath } from "./invocation.ts";
import type { LoadOptions } from "../conformance/kinds/kind.ts";
import { flagValues, KIND_FLAGS } from "../conformance/kinds/flags.ts";

const GRANT_FLAGS: Command["flags"] = {
  "allow-net": { help: "let plug-ins use the network (=HOSTS narrows it)" },
  "allow-write": { help: "let plug-ins write files (=PATHS narrows it)" },
  "allow-run": { help: "let plug-ins start subprocesses (=PROGRAMS narrows it)" },
  "allow-ffi": { help: "let plug-ins load native libraries (=PATHS narrows it)" },
};

export const CHECK_FLAGS: Command["flags"] = {
  "expect-fail": {
    value: "ID",
    multiple: true,
    help: "a known failure; it is a finding if it passes",
  },
  "known-failures": {
    value: "FILE",
    help: "the same from a file: ID, NAME: ID or NAME: not-checked on each line",
  },
  "time-scale": { value: "N", help: "multiplies every time limit, for slow code (1)" },
  "jobs": {
    value: "N",
    help: "how many C++ classes to build and check at once (one for each core)",
  },
  ...KIND_FLAGS,
  ...GRANT_FLAGS,
};

function grantsOf(args: Arguments): string[] {
  return Object.keys(GRANT_FLAGS).filter(args.has).map((flag) => {
    const values = args.all(flag);
    if (values.includes("")) return `--${flag}`;
    const arePaths = flag === "allow-write" || flag === "allow-ffi";
    return `--${flag}=${arePaths ? values.map(userPath) : values}`;
  });
}

export async function checkSettings(
  args: Arguments,
): Promise<Omit<LoadOptions, "scratch"> & Known> {
  const scale = args.text("time-scale") ?? "1";
  if (!/^\d*\.?\d+$/.test(scale) || +scale < 0.01 || +scale > 1000) {
    throw new UsageError(`--time-scale must be a number from 0.01 to 1000, not "${scale}"`);
  }
  return {
    ...await knownFailuresOf(args),
    grants: grantsOf(args),
    timeScale: +scale,
    jobs: args.integer("jobs", 1, 1024) ?? navigator.hardwareConcurrency,
    cwd: userPath("."),
    flags: flagValues((flag, { multiple, value }) =>
      multiple ? args.each(flag) : value ? args.text(flag) : args.has(flag)
    ),
  };
}

/** Runs ownbench's commands in the test's own process, which is much quicker than launching them. */
import { format } from "node:util";
import { benchCommand } from "../../cli/bench.ts";
import { runCommand } from "../../cli/dispatch.ts";
import { origin } from "../../cli/invocation.ts";

async function captured(folder, argv, commands) {
  const printed = { out: "", err: "" };
  const [{ log, error }, { task }] = [console, origin];
  console.log = (...args) => printed.out += `${format(...args)}\n`;
  console.error = (...args) => printed.err += `${format(...args)}\n`;
  origin.task = () => folder.path;
  try {
    return { code: await runCommand(argv, commands), ...printed };
  } finally {
    Object.assign(console, { log, error });
    origin.task = task;
  }
}

/** As if `deno task ...argv` were typed in `folder`. One runs at a time. */
export const command = (folder, ...argv) => captured(folder, argv);

/** Stands in for a round of workers. The baseline takes 1 ns, and others as many as their names have letters. */
function madeUpRound(jobs, { samples }, seed) {
  return Promise.resolve(jobs.map((job, index) => {
    const { role, profile } = job.implementation;
    const ns = (role === "floor" ? 1 : profile.name.length) * (1 + (seed + index) % 3 / 100);
    return { job, measured: { samples: Array(samples).fill(ns), reference: [1] } };
  }));
}

/** `bench`, with real checks and made-up samples. */
export const madeUpBench = (folder, ...argv) =>
  captured(folder, ["bench", ...argv], { bench: () => benchCommand(madeUpRound) });

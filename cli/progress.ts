import type { Progress } from "../bench/options.ts";

function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  return seconds < 90 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

let shown = { round: 0, at: -Infinity };

/** Shows progress on standard error: one line that is redrawn on a terminal, and else a line now and then. */
export function showProgress({ round, rounds, done, leftMs }: Progress): void {
  const name = `Round ${round}${rounds ? ` of ${rounds}` : ""}`;
  const left = round === rounds && done
    ? ""
    : `, ${rounds ? "about" : "at most"} ${duration(leftMs)} left`;
  if (Deno.stderr.isTerminal()) return redraw(name + left);
  const due = rounds ? round > shown.round : performance.now() - shown.at > 10_000;
  if (!done || !due) return;
  shown = { round, at: performance.now() };
  console.error(`${name} done${left}`);
}

/** The same for a line that says all. */
export function showLine(line: string): void {
  if (Deno.stderr.isTerminal()) return redraw(line);
  if (performance.now() - Math.max(0, shown.at) < 5000) return;
  shown = { ...shown, at: performance.now() };
  console.error("%s", line);
}

export function clearProgress(): void {
  if (Deno.stderr.isTerminal()) redraw("");
}

function redraw(line: string): void {
  Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${line}`));
}

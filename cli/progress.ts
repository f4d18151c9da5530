import type { Progress } from "../bench/rounds.ts";

function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  return seconds < 90 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** Shows progress on standard error: one line that is redrawn on a terminal, a line a round otherwise. */
export function showProgress({ round, rounds, done, size, leftMs }: Progress): void {
  const left = `about ${duration(leftMs)} left`;
  if (Deno.stderr.isTerminal()) {
    redraw(`Round ${round} of about ${rounds}, process ${done} of ${size}, ${left}`);
  } else if (done === size) {
    console.error(`Round ${round} of ${rounds} done${round < rounds ? `, ${left}` : ""}`);
  }
}

export function clearProgress(): void {
  if (Deno.stderr.isTerminal()) redraw("");
}

function redraw(line: string): void {
  Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${line}`));
}

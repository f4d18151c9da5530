import { join } from "node:path";
import { sleep } from "../../../sandbox/fake_clock.ts";
import { noteProgress } from "../../../sandbox/progress.ts";
import { type DriverBuild, SANITIZER_OPTIONS } from "../driver/driver.ts";
import { causeIn } from "../driver/sanitizer_report.ts";

/** One round takes about a millisecond. */
const ROUND_SECONDS = 5;

/** Runs one function of threads.cpp many times over. Returns why it failed, if it did. */
export async function runThreads(
  build: DriverBuild,
  name: string,
): Promise<{ cause: string; log: string } | undefined> {
  const args = [name, String(ROUND_SECONDS)];
  const running = new Deno.Command(join(build.folder, "threads"), {
    args,
    env: SANITIZER_OPTIONS,
    stdout: "null",
  }).output();
  // The program ends itself if it hangs, so our own limits need not.
  while (await Promise.race([running, sleep(10)]) === undefined) noteProgress();
  const { success, signal, code, stderr } = await running;
  if (success) return undefined;
  const log = new TextDecoder().decode(stderr.subarray(-100_000));
  if (/FATAL: ThreadSanitizer/.test(log)) {
    throw new Error(`Cannot start ThreadSanitizer: ${log.match(/FATAL: .*/)}`);
  }
  const cause = signal === "SIGALRM"
    ? "it never returned (an endless loop, or a deadlock?)"
    : causeIn(log);
  return { cause: cause ?? `it ended the process with ${signal ?? `exit code ${code}`}`, log };
}

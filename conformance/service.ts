import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { eventLoopTurn, installClock } from "../sandbox/fake_clock.ts";
import { runTask, type Task } from "./executor.ts";
import { load, type Target } from "./load.ts";
import type { Subject } from "./subject.ts";
import { loadSubject } from "./subjects.ts";

let subject: Subject;

/** What the parent may ask of a checking process. */
export const service = {
  async load({ timeScale, ...target }: Target & { timeScale: number }): Promise<unknown> {
    // Before the import, so that a timer that the module sets at once is seen too.
    installClock();
    subject = await loadSubject(target, timeScale);
    return subject.shape();
  },
  /** In place of `load`: imports the implementation, and gives the paths of the modules that it brought in. */
  async listModules(target: Target): Promise<string[]> {
    // The debugger hears of every script, however it was resolved. At first it lists those that are there.
    const session = new (await import("node:inspector")).Session();
    const urls: string[] = [];
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url));
    await new Promise((resolve) => session.post("Debugger.enable", resolve));
    await eventLoopTurn();
    const ours = urls.length;
    await load(target);
    await eventLoopTurn();
    session.disconnect();
    return urls.slice(ours).map((url) => url.startsWith("file:") ? fileURLToPath(url) : url).filter(
      isAbsolute,
    );
  },
  run: (task: Task): unknown => runTask(task, subject),
};

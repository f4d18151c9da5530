import { installClock } from "../../sandbox/fake_clock.ts";
import { runTask, type Task } from "./executor.ts";
import { listModules } from "../loading/list_modules.ts";
import type { Target } from "../loading/load.ts";
import type { Subject } from "../kinds/subject.ts";
import { loadSubject } from "../kinds/subjects.ts";

let subject: Subject;

/** What the parent may ask of a checking process. */
export const service = {
  async load({ timeScale, ...target }: Target & { timeScale: number }): Promise<unknown> {
    // Before the import, so that a timer that the module sets at once is seen too.
    installClock();
    subject = await loadSubject(target, timeScale);
    return subject.shape();
  },
  listModules,
  async survey({ url }: Target): Promise<unknown> {
    return await (await import("../disposables/survey.ts")).survey(url);
  },
  run: (task: Task): unknown => runTask(task, subject),
};

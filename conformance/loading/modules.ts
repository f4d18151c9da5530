/** What the two kinds of plug-in that are JavaScript modules share. */
import { pathToFileURL } from "node:url";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { ChildExecutor } from "../running/child_executor.ts";
import { importMapFor } from "./import_map.ts";
import type { Kind } from "../kinds/kind.ts";

export const modules: Pick<Kind, "runtime" | "recognises" | "find" | "filesOf"> = {
  runtime: JAVASCRIPT,
  recognises: (path) => /\.[cm]?[jt]sx?$/i.test(path),
  find: (path, { grants, scratch }) => [{
    prepare: async () => ({
      target: { url: pathToFileURL(path).href, importMap: await importMapFor(path, scratch) },
      grants,
    }),
  }],
  async filesOf(implementation, { timeScale }) {
    await using child = new ChildExecutor(implementation, timeScale);
    return await child.listModules();
  },
};

import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { eventLoopTurn } from "../../sandbox/fake_clock.ts";
import { load, type Target } from "./load.ts";

/** Loads a module, and gives the path of each file that this brought in. */
export async function listModules(target: Target): Promise<string[]> {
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
}

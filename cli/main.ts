/**
 * The `ownbench` command: `bench`, `conformance`, `report`, `compare` and `new`.
 *
 * @module
 */
import { stopChildren } from "../sandbox/children.ts";
import { runCommand } from "./dispatch.ts";

if (import.meta.main) {
  if (Deno.args[0] === "bench" || Deno.args[0] === "conformance") {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
      Deno.addSignalListener(signal, stopChildren);
    }
  }
  Deno.exit(await runCommand(Deno.args).finally(stopChildren));
}

/**
 * Internal. The process in which an implementation is timed.
 *
 * @module
 */
import { isChild } from "../sandbox/protocol.ts";

if (isChild()) {
  await (await import("../sandbox/serve.ts")).serve((await import("./worker/service.ts")).service);
}

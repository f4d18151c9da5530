/**
 * Internal. The process in which an implementation is checked.
 *
 * @module
 */
import { isChild } from "../sandbox/protocol.ts";

if (isChild()) {
  await (await import("../sandbox/serve.ts")).serve((await import("./running/service.ts")).service);
}

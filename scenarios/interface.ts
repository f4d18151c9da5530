import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { ALL, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import type { Tracked } from "./support/tracked.ts";

export const interfaceRules: Scenario[] = [{
  id: "no-taking-from-owners",
  title: "There is no way to take a resource from its other owners",
  source: sources.boost,
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const first = yield impl.adopt(resource);
    const second = yield impl.copy(first);
    if ("surrender" in impl) {
      yield ledger.expectThrows("surrender by one of two owners", () => impl.surrender(second));
    }
    ledger.expectGives(first, resource);
    yield impl.release(second);
    yield ledger.releaseLast(first, resource);
  },
}, {
  id: "read-only-handle-writable-resource",
  title: "A handle that is only read from still gives a writable resource",
  source: sources.boost,
  semantics: ALL,
  *run({ impl, ledger }) {
    const handle = yield impl.adopt(ledger.resource("the resource"));
    Reflect.set(impl.get(handle), "payload", 7);
    ledger.expectEqual("the written field", (impl.get(handle) as Tracked).payload, 7);
    yield impl.release(handle);
  },
}, {
  id: "implicit-conversion",
  runtime: JAVASCRIPT,
  title: "A handle is used as if it were the resource",
  source: sources.boost,
  semantics: ALL,
  hazard: {},
  *run({ impl, ledger }) {
    const resource = Object.assign(ledger.resource("the resource"), { payload: 7 });
    const handle = Object(yield impl.adopt(resource));
    if (handle.payload === 7 || handle.valueOf?.()?.payload === 7) {
      ledger.fail("only get to give the resource", "the handle passes for it");
    }
  },
}, {
  id: "foreign-handle",
  runtime: JAVASCRIPT,
  title: "Another design's handle is passed in",
  source: sources.boost,
  semantics: ALL,
  hazard: {},
  *run({ impl, ledger }) {
    const resource = Object.assign(ledger.resource("the other design's resource"), { refs: 1 });
    const box = { get: () => resource, release: () => resource[Symbol.dispose]() };
    for (const foreign of [resource, box]) {
      yield ledger.expectThrows("get on a foreign handle", () => impl.get(foreign));
      yield ledger.expectThrows("release of a foreign handle", () => impl.release(foreign));
    }
    ledger.expectAlive(resource);
  },
}];

import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { attempt, NotApplicable } from "./support/violation.ts";
import {
  ALL,
  type Context,
  DISPOSING,
  PAST_16_BITS,
  PAST_20_BITS,
  type Scenario,
} from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import type { Steps } from "./support/steps.ts";
import { expectChainReaches } from "./throwing.ts";
import { Tracked } from "./support/tracked.ts";
import { everyOriginAndTransfer, type Origin, origins } from "./support/origins_and_transfers.ts";

/**
 * Ends one resource in each way that there is, and hands its spent handles to `misuse`: once while
 * another handle owns it, and once after it has gone and another resource has come.
 */
function* withSpentHandles(
  context: Context,
  misuse: (handle: unknown, when: string, gone: boolean) => Steps<void>,
): Steps<void> {
  const { impl, ledger } = context;
  function* afterwards(handles: unknown[], when: string): Steps<void> {
    for (const handle of handles) yield* misuse(handle, when, true);
    const next = ledger.resource("the next occupant");
    const owner = yield impl.adopt(next);
    for (const handle of handles) yield* misuse(handle, when, true);
    yield ledger.releaseLast(owner, next);
  }
  for (const throws of [false, true]) {
    for (const { name, adopt, pass } of everyOriginAndTransfer(context)) {
      const error = new Error("the dispose failed");
      const resource = throws ? ledger.faulty(error, name) : ledger.resource(name);
      const first = yield adopt(resource);
      const last = yield* pass(first, resource);
      // A move or an assignment may hand back the very handle that it was given.
      if (!Object.is(first, last)) yield* misuse(first, `of ${name}`, false);
      ledger.expectAlive(resource);
      ledger.expectGives(last, resource);
      yield throws ? attempt(() => impl.release(last)) : ledger.releaseLast(last, resource);
      ledger.expectDisposed(resource);
      yield* afterwards([first, last], `of ${name}${throws ? ", whose dispose threw," : ""}`);
    }
  }
  const shared = impl.semantics === "shared";
  if (shared && ledger.offers("openRegion")) {
    const region = impl.openRegion();
    const member = yield region.adopt(ledger.resource("the member"));
    const handles = [member, yield impl.copy(member)];
    yield region.close();
    yield* afterwards(handles, "of a closed region's member");
  }
  if (shared && ledger.offers("assign")) {
    const kept = ledger.resource("the assigned resource");
    const [target, source] = [
      yield impl.adopt(ledger.resource("the old resource")),
      yield impl.adopt(kept),
    ];
    const result = yield impl.assign(target, source);
    if (!Object.is(result, target)) yield* afterwards([target], "that was assigned over");
    yield impl.release(result);
    yield ledger.releaseLast(source, kept);
  }
  if (shared && ledger.offers("cycles")) {
    const member = ledger.resource("the linked resource");
    const [owner, linked] = [
      yield impl.adopt(ledger.resource("the holder")),
      yield impl.adopt(member),
    ];
    yield impl.cycles.link(owner, linked);
    yield* misuse(linked, "that was linked", false);
    ledger.expectAlive(member);
    yield impl.release(owner);
    yield* afterwards([linked], "that was linked");
  }
  if (ledger.offers("surrender")) {
    const resource = ledger.resource("the surrendered resource");
    const old = yield impl.adopt(resource);
    yield impl.surrender(old);
    yield* misuse(old, "that surrendered", false);
    yield ledger.releaseLast(yield impl.adopt(resource), resource);
    yield* afterwards([old], "that surrendered");
  }
}

/** Releases a sole owner, whose handle the dispose passes to `misuse`. */
function* misuseWithinDispose(
  { impl, ledger }: Context,
  misuse: (handle: unknown) => Steps,
): Steps<void> {
  const resource = ledger.resource("the resource, whose dispose uses its own handle,", {
    onDispose: () =>
      attempt(function* () {
        yield* misuse(owner);
      }),
  });
  const owner: unknown = yield impl.adopt(resource);
  yield ledger.releaseLast(owner, resource);
}

/** Releases a chain with little work for each link, since there may be a million. */
function* releaseChain({ impl, ledger }: Context, { adopt }: Origin, length: number): Steps<void> {
  const links: Tracked[] = [ledger.resource("the last link")];
  const owners = [yield adopt(links[0]!)];
  // Links go from the head down, so the next owner to release is always the newest one left.
  const options = { onDispose: () => impl.release(owners.pop()) };
  while (links.length < length) {
    links.push(
      ledger.remote ? ledger.holder("a link", owners.pop()) : ledger.resource("a link", options),
    );
    owners.push(yield adopt(links.at(-1)!));
  }
  yield impl.release(owners.pop());
  for (const link of links) ledger.expectDisposed(link);
}

export const hazards: Scenario[] = [{
  id: "double-release",
  runtime: JAVASCRIPT,
  title: "A spent handle is released again, however it was made and spent",
  source: sources.doubleFrees,
  semantics: ALL,
  hazard: { promisedBy: "double-release" },
  *run(context) {
    const { impl, ledger } = context;
    const again = (handle: unknown): unknown => attempt(() => impl.release(handle));
    const resource = ledger.resource("the resource");
    let owner = yield impl.adopt(resource);
    if (impl.semantics !== "unique") {
      const copy = yield impl.copy(owner);
      // Twice with no wait between: a handle is spent as soon as its release is called.
      const [once, twice] = ledger.calls.withoutWaiting(() => [impl.release(copy), again(copy)]);
      yield once;
      yield twice;
      yield again(copy);
      ledger.expectAlive(resource);
      // Again, once a newer owner may have taken the released one's storage.
      const first = owner;
      owner = yield impl.copy(first);
      yield again(copy);
      yield impl.release(first);
      yield again(first);
    }
    ledger.expectAlive(resource);
    const [once, twice] = ledger.calls.withoutWaiting(() => [impl.release(owner), again(owner)]);
    yield once;
    yield twice;
    yield again(owner);
    ledger.expectDisposed(resource);
    if (!ledger.disposes) return;
    yield* withSpentHandles(context, function* (handle) {
      yield again(handle);
    });
    // An async second release may fairly wait for the first, which waits for this dispose.
    if (ledger.disposal === "async") return;
    yield* misuseWithinDispose(context, function* (handle) {
      yield impl.release(handle);
    });
  },
}, {
  id: "use-after-release",
  runtime: JAVASCRIPT,
  title: "A handle is used after its resource went, while its storage is reused a great many times",
  source: sources.homeMade,
  semantics: ALL,
  hazard: { promisedBy: "use-after-release" },
  upTo: PAST_20_BITS,
  atLeast: PAST_16_BITS,
  *run(context) {
    const { impl, ledger, size } = context;
    const resource = ledger.resource("the resource");
    const first = yield impl.adopt(resource);
    const old = impl.semantics === "unique" ? [first] : [first, yield impl.copy(first)];
    for (const handle of old) yield impl.release(handle);
    if (!ledger.disposes) {
      // A value is never disposed, so an old one may throw or may still be there.
      impl.adopt(ledger.resource("a later value"));
      return void attempt(() => ledger.expectGives(first, resource));
    }

    function* expectStale(handle: unknown, when: string): Steps<void> {
      yield ledger.expectThrows(`get ${when}`, () => impl.get(handle));
      if (ledger.offers("copy")) yield ledger.expectThrows(`copy ${when}`, () => impl.copy(handle));
    }
    for (const handle of old) yield* expectStale(handle, "after the release");
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    try {
      for (let reuses = 1; reuses <= size; reuses++) {
        const owner = yield impl.adopt(ledger.resource("a later occupant"));
        // Throwing is slow, so everything is tried only where a counter is likely to wrap.
        if ((reuses + 2) % 256 < 5 || (reuses + 2) % 1000 < 5 || old.includes(owner)) {
          for (const handle of old) yield* expectStale(handle, `after ${reuses} reuses`);
        } else if (size <= 70_000) {
          yield ledger.expectThrows(`get after ${reuses} reuses`, () => impl.get(first));
        }
        yield impl.release(owner);
      }
    } finally {
      Error.stackTraceLimit = limit;
    }
    yield* withSpentHandles(context, function* (handle, which, gone) {
      if (gone) yield* expectStale(handle, `on an old handle ${which}`);
    });
    if (!ledger.offers("copy")) return;
    yield* misuseWithinDispose(context, function* (handle) {
      yield impl.release(yield impl.copy(handle));
    });
  },
}, {
  id: "double-adopt",
  title: "Two owners adopt one resource",
  source: sources.doubleFrees,
  semantics: ALL,
  hazard: { promisedBy: "double-adopt" },
  *run(context) {
    const { impl, ledger } = context;
    if (ledger.remote?.adoptsAgain === false) return;
    const seconds = origins(context).filter(({ name }) => name.startsWith("adopt"));
    for (const secondGoesFirst of [true, false]) {
      for (const { name, adopt, pass } of everyOriginAndTransfer(context)) {
        for (const second of seconds) {
          const resource = ledger.resource(name);
          const owners = [yield* pass(yield adopt(resource), resource)];
          for (const _ of [1, 2]) {
            yield attempt(function* () {
              owners.push(yield second.adopt(resource));
            });
          }
          for (const owner of secondGoesFirst ? owners.reverse() : owners) {
            ledger.expectAlive(resource);
            yield impl.release(owner);
          }
          ledger.expectDisposed(resource);
        }
      }
      if (ledger.remote) continue;
      const faulty = yield impl.adopt(ledger.faulty(new Error("the dispose failed")));
      yield attempt(() => impl.release(faulty));
    }
  },
}, {
  id: "deep-chain",
  title: "The head of a great many resources, each owning the next, is released",
  source: sources.contract,
  semantics: ALL,
  hazard: { promisedBy: "deep-chain" },
  upTo: PAST_20_BITS,
  atLeast: 17_500,
  *run(context) {
    const [plain, ...others] = origins(context);
    // Deeper than any stack, and cheap enough to try with each origin.
    const length = Math.min(context.size, 30_000);
    if (context.ledger.disposes && !context.ledger.remote && context.size <= 70_000) {
      const errors = [length >> 1, length].map((depth) =>
        [depth, new Error(`link ${depth} failed`)] as const
      );
      yield* expectChainReaches(context, plain!, length, new Map(errors));
      for (const origin of others) yield* releaseChain(context, origin, length);
    }
    yield* releaseChain(context, plain!, context.size);
  },
}, {
  id: "using-a-handle",
  runtime: JAVASCRIPT,
  title: "A handle that has a dispose of its own is disposed in place of release, as `using` does",
  source: sources.contract,
  semantics: DISPOSING,
  hazard: { promisedBy: "using-a-handle" },
  *run(context) {
    const { impl, ledger } = context;
    let isTried = false;
    for (const key of [Symbol.dispose, Symbol.asyncDispose]) {
      for (const { name, adopt, pass } of everyOriginAndTransfer(context)) {
        const resource = ledger.resource(name);
        const owners = [yield* pass(yield adopt(resource), resource)];
        if (impl.semantics === "shared") owners.push(yield impl.copy(owners[0]));
        for (const owner of owners.reverse()) {
          ledger.expectAlive(resource);
          const dispose = owner instanceof Tracked ? undefined : Object(owner)[key];
          isTried ||= typeof dispose === "function";
          yield typeof dispose === "function" ? dispose.call(owner) : impl.release(owner);
          // A dispose that is not async cannot wait for one that is.
          if (ledger.disposal !== "immediate" || key === Symbol.asyncDispose) {
            yield ledger.calls.waitForDisposals();
          }
        }
        ledger.expectDisposed(resource);
      }
    }
    if (!isTried) throw new NotApplicable("its handles have no dispose of their own");
  },
}, {
  id: "borrowed-adopt",
  runtime: JAVASCRIPT,
  title: "An object that a scope owns is adopted",
  source: sources.doubleFrees,
  semantics: ALL,
  hazard: { promisedBy: "markBorrowed" },
  *run({ impl, ledger }) {
    const locals = ledger.resources("borrowed object", 300);
    if (ledger.offers("markBorrowed")) {
      for (const local of [...locals, locals[0]!]) impl.markBorrowed(local);
    }
    for (const local of [...locals, ...locals.slice(0, 3)]) {
      yield attempt(function* () {
        yield impl.release(yield impl.adopt(local));
      });
      ledger.expectSpared(local);
    }
    yield ledger.expectWorking("an object that is not borrowed");
  },
}];

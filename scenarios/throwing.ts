import { throwAll } from "../impls/errors.ts";
import { attempt } from "./support/violation.ts";
import { type Context, DISPOSING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { each, type Steps } from "./support/steps.ts";
import { end, type Tracked } from "./support/tracked.ts";
import { everyOriginAndTransfer, type Origin, origins } from "./support/origins_and_transfers.ts";

/** What code that tests `if (error)` takes for no error, and what has no `message`. */
const ODD_VALUES = [undefined, null, 0, "", false, "a string", Object.freeze({ code: 7 })];

/** Releases all of `handles`, and then throws whatever that threw, together with `own`. */
function* releaseThenThrow({ impl }: Context, handles: unknown[], ...own: unknown[]): Steps<void> {
  const outcomes = yield* each(handles, (handle) => attempt(() => impl.release(handle)));
  const errors = [...outcomes.flatMap((o) => o ? [(o as { thrown: unknown }).thrown] : []), ...own];
  throwAll(errors);
}

/** Releases a chain, in which each link owns the next and `errors` has what each depth throws. */
export function* expectChainReaches(
  context: Context,
  { adopt }: Origin,
  length: number,
  errors: Map<number, unknown>,
): Steps<void> {
  const { impl, ledger } = context;
  const links: Tracked[] = [];
  let head: unknown[] = [];
  for (let depth = length; depth > 0; depth--) {
    const held = head;
    const onDispose = errors.has(depth)
      ? function* () {
        yield* releaseThenThrow(context, held, errors.get(depth));
      }
      : () => held.length > 0 ? impl.release(held[0]) : undefined;
    links.push(ledger.resource(`link ${depth}`, { onDispose }));
    head = [yield adopt(links.at(-1)!)];
  }
  yield ledger.expectReaches("the outer release", () => impl.release(head[0]), ...errors.values());
  for (const link of links.reverse()) ledger.expectDisposed(link);
}

export const throwing: Scenario[] = [{
  id: "dispose-throws",
  title: "The error of a dispose reaches the caller, and the implementation goes on working",
  source: sources.contract,
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const first = yield impl.adopt(ledger.faulty(new Error("the dispose failed")));
    if (!(yield attempt(() => impl.release(first))) && ledger.throwsErrors) {
      const advice = `if it reports such errors elsewhere, declare disposeErrors: "reported"`;
      ledger.fail("release to throw", `it returned; ${advice}`, "lost-error");
    }
    yield ledger.expectWorking();
    // Often enough to show a depth counter or a free list that an error leaves wrong.
    for (const later of ledger.resources("later resource", 300)) {
      const error = new Error("the dispose failed");
      const resource = ledger.faulty(error);
      const owner = yield impl.adopt(resource);
      yield ledger.expectReaches("release", () => impl.release(owner), error);
      ledger.expectDisposed(resource);
      yield ledger.releaseLast(yield impl.adopt(later), later);
    }
  },
}, {
  id: "nested-dispose-throws",
  title: "A child's error reaches the outer caller, and its sibling is still disposed",
  source: sources.contract,
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const error = new Error("the dispose failed");
    const child = ledger.faulty(error);
    const sibling = ledger.resource("the sibling");
    const held = [yield impl.adopt(child), yield impl.adopt(sibling)];
    const parent = yield impl.adopt(ledger.resource("the parent", {
      *onDispose() {
        try {
          yield impl.release(held[0]);
        } finally {
          yield impl.release(held[1]);
        }
      },
    }));
    yield ledger.expectReaches("the outer release", () => impl.release(parent), error);
    ledger.expectDisposed(child);
    ledger.expectDisposed(sibling);
  },
}, {
  id: "deleter-throws",
  title: "The error of a deleter reaches the caller, and the dispose does not run instead",
  source: sources.contract,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  *run({ impl, ledger }) {
    const error = new Error("the deleter failed");
    const resource = ledger.resource("the resource, which has a deleter,");
    const owner = yield impl.adoptWith(resource, () => end(ledger.faulty(error)));
    yield ledger.expectReaches("release", () => impl.release(owner), error);
    ledger.expectSpared(resource);
  },
}, {
  id: "weak-expires-though-dispose-throws",
  title: "A resource whose dispose threw counts as disposed",
  source: sources.contract,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const error = new Error("the dispose failed");
    const resource = ledger.faulty(error);
    const owner = yield impl.adopt(resource);
    const observer = impl.weak.create(owner);
    yield ledger.expectReaches("release", () => impl.release(owner), error);
    yield ledger.expectExpired(observer);
    impl.weak.release(observer);
  },
}, {
  id: "assign-over-throwing",
  title: "The error of a dispose reaches the caller of assign, and the source lives on",
  source: sources.contract,
  requires: ["assign"],
  *run({ impl, ledger }) {
    const error = new Error("the dispose failed");
    const resource = ledger.faulty(error);
    const kept = ledger.resource("the source's resource");
    const [target, source] = [yield impl.adopt(resource), yield impl.adopt(kept)];
    yield ledger.expectReaches("assign", () => impl.assign(target, source), error);
    ledger.expectAlive(kept);
    ledger.expectGives(source, kept);
  },
}, {
  id: "any-thrown-value",
  title: "Whatever value a dispose or a deleter throws, even undefined, it reaches the caller",
  source: sources.contract,
  semantics: DISPOSING,
  *run(context) {
    const { impl, ledger } = context;
    const shared = impl.semantics === "shared";
    for (const value of ODD_VALUES) {
      const after = `after a dispose threw ${JSON.stringify(value)},`;
      for (const origin of origins(context)) {
        const owner = yield origin.adopt(ledger.faulty(value));
        yield ledger.expectReaches(`${after} release`, () => impl.release(owner), value);
        yield* expectChainReaches(context, origin, 2, new Map([[2, value]]));
      }
      if (shared && ledger.offers("assign")) {
        const target = yield impl.adopt(ledger.faulty(value));
        const source = yield impl.adopt(ledger.resource("the source's resource"));
        yield ledger.expectReaches(`${after} assign`, () => impl.assign(target, source), value);
      }
      if (shared && ledger.offers("openRegion")) {
        const region = impl.openRegion();
        yield region.adopt(ledger.faulty(value));
        yield ledger.expectReaches(`${after} close`, () => region.close(), value);
      }
    }
  },
}, {
  id: "errors-at-any-depth",
  title: "An error from any depth of a chain reaches the outer caller, and the chain still goes",
  source: sources.contract,
  semantics: DISPOSING,
  *run(context) {
    for (const origin of origins(context)) {
      for (const [length, depth] of [[100, 100], [100, 70], [100, 33], [270, 270]] as const) {
        const value = depth === 70 ? undefined : new Error(`link ${depth} failed`);
        yield* expectChainReaches(context, origin, length, new Map([[depth, value]]));
      }
    }
  },
}, {
  id: "no-error-hides-another",
  title: "When several disposes throw in one release, every error reaches the caller",
  source: sources.contract,
  semantics: DISPOSING,
  *run(context) {
    const { impl, ledger } = context;
    for (const origin of origins(context)) {
      const errors = [undefined, new Error("child 2 failed"), 0, new Error("child 4 failed")];
      const own = new Error("the parent failed");
      const children = errors.map((error, index) => ledger.faulty(error, `child ${index + 1}`));
      const held = yield* each(children, origin.adopt);
      const parent = yield origin.adopt(ledger.resource("the parent", {
        *onDispose() {
          yield* releaseThenThrow(context, held, own);
        },
      }));
      yield ledger.expectReaches("the outer release", () => impl.release(parent), own, ...errors);
      for (const child of children) ledger.expectDisposed(child);
      const deep = [1, 2, 70, 71, 100].map((depth) =>
        [depth, new Error(`link ${depth} failed`)] as const
      );
      yield* expectChainReaches(context, origin, 100, new Map(deep));
    }
  },
}, {
  id: "error-reaches-every-last-owner",
  title:
    "The error of a dispose reaches its last owner, however that handle was made, and no later call",
  source: sources.contract,
  semantics: DISPOSING,
  *run(context) {
    const { impl, ledger } = context;
    for (const { name, adopt, pass } of everyOriginAndTransfer(context)) {
      const error = new Error("the dispose failed");
      const resource = ledger.faulty(error, name);
      const owner = yield* pass(yield adopt(resource), resource);
      yield ledger.expectReaches(`the release of ${name}`, () => impl.release(owner), error);
      ledger.expectDisposed(resource);
      const later = ledger.resource("a later resource");
      yield ledger.releaseLast(yield adopt(later), later);
    }
  },
}];

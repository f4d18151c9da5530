import { type Context, PAST_20_BITS, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { each, type Steps } from "./support/steps.ts";
import type { Tracked } from "./support/tracked.ts";

const cyclic = { source: sources.boost, requires: ["cycles"] } as const;

/** Owners of `nodes`, after each has been linked to those that `edges` names. */
function* graph(
  { impl }: Context,
  nodes: readonly Tracked[],
  edges: (index: number) => number[],
): Steps<unknown[]> {
  const owners = yield* each(nodes, (node) => impl.adopt(node));
  for (const [from, owner] of owners.entries()) {
    for (const to of edges(from)) yield impl.cycles.link(owner, yield impl.copy(owners[to]));
  }
  return owners;
}

export const cycles: Scenario[] = [{
  ...cyclic,
  id: "links-go-with-their-holder",
  title: "What is linked but in no cycle goes with its last holder, with no collection",
  *run(context) {
    const { ledger } = context;
    const nodes = ledger.resources("node", 4);
    const [root, ...rest] = yield* graph(context, nodes, (i) => [[1, 2], [3], [3, 3], []][i]!);
    yield ledger.releaseAll(rest);
    for (const node of nodes) ledger.expectAlive(node);
    yield ledger.releaseLast(root, nodes[0]!);
    for (const node of nodes) ledger.expectDisposed(node);
  },
}, {
  ...cyclic,
  id: "collect-frees-dead-cycles-only",
  title: "A collection frees a cycle and what hangs from it, unless an owner outside reaches them",
  *run(context) {
    const { impl, ledger } = context;
    // A ring of three, a node that links to itself, and a leaf, each hanging from the one before.
    const edges = [[1], [2], [0, 3], [3, 4], []];
    for (const [held, reached] of [0, 0, 0, 3, 4].entries()) {
      const nodes = ledger.resources("node", 5);
      const owners = yield* graph(context, nodes, (index) => edges[index]!);
      yield ledger.releaseAll(owners.toSpliced(held, 1));
      for (const _ of [1, 2]) yield impl.cycles.collect();
      nodes.forEach((node, i) =>
        i < reached ? ledger.expectDisposed(node) : ledger.expectAlive(node)
      );
      ledger.expectCount(
        owners[held],
        1 + edges.slice(reached).flat().filter((to) => to === held).length,
      );
      yield impl.release(owners[held]);
      yield impl.cycles.collect();
      for (const node of nodes) ledger.expectDisposed(node);
    }
  },
}, {
  ...cyclic,
  id: "collect-survives-disposes",
  title:
    "Disposes in a collection throw, release, adopt and collect, and no error or resource is lost",
  *run(context) {
    const { impl, ledger } = context;
    const errors = [new Error("node 1 failed"), new Error("node 3 failed")];
    const [outsider, heir] = [ledger.resource("the outsider"), ledger.resource("the heir")];
    const outside = yield impl.adopt(outsider);
    let owner: unknown;
    const busy = ledger.resource("node 2", {
      *onDispose() {
        owner = yield impl.adopt(heir);
        yield impl.release(outside);
        for (const observer of observers) yield ledger.expectExpired(observer);
        yield impl.cycles.collect();
      },
    });
    const nodes = [ledger.faulty(errors[0], "node 1"), busy, ledger.faulty(errors[1], "node 3")];
    const owners = yield* graph(context, nodes, (index) => [(index + 1) % 3]);
    const observers = ledger.offers("weak") ? [impl.weak.create(owners[1])] : [];
    yield ledger.releaseAll(owners);
    yield ledger.expectReaches("collect", () => impl.cycles.collect(), ...errors);
    for (const gone of [...nodes, outsider]) ledger.expectDisposed(gone);
    yield impl.cycles.collect();
    yield ledger.releaseLast(owner, heir);
  },
}, {
  ...cyclic,
  id: "large-ring",
  title: "A very long ring is kept while one owner reaches it, and is collected afterwards",
  upTo: PAST_20_BITS,
  *run(context) {
    const { impl, ledger, size } = context;
    const nodes = ledger.resources("node", size);
    const [held, ...rest] = yield* graph(context, nodes, (index) => [(index + 1) % size]);
    yield ledger.releaseAll(rest);
    yield impl.cycles.collect();
    for (const node of nodes) ledger.expectAlive(node);
    yield impl.release(held);
    yield impl.cycles.collect();
    for (const node of nodes) ledger.expectDisposed(node);
  },
}];
